package report

import (
	"slices"
)

const shownColumns = 5 // properties; with more, a step lists only those that changed

// sequence has what is wrong after the last step, then a row for each step, and then the other results that changed.
func (p page) sequence() {
	last := len(p.reports) - 1
	isWrong := func(r listed) bool { return r.report == last && r.level() != passing }
	for _, r := range p.ofStep(last) {
		if isWrong(r) {
			p.result(r)
		}
	}
	p.printf("<table class=\"sequence\">\n<tr><th>Step</th><th>Change</th>")
	if p.hasColumns() {
		for _, result := range p.reports[0].Results {
			p.printf("<th>%s</th>", result.title())
		}
	} else {
		p.printf("<th>Verdicts that changed</th>")
	}
	p.printf("</tr>\n")
	detailed, runs := make([]bool, len(p.reports)), 0
	for n, r := range p.reports {
		changed := slices.ContainsFunc(r.Results, func(result Result) bool { return result.Changed })
		detailed[n] = n == 0 || n == last || changed && runs < shownRuns
		if detailed[n] {
			runs++
		}
		p.sequenceRow(n, detailed[n])
	}
	p.printf("</table>\n")
	for n, r := range p.reports {
		if !detailed[n] {
			continue
		}
		shown := slices.DeleteFunc(p.ofStep(n), func(r listed) bool { return !p.isShown(n, r.index) || isWrong(r) })
		if len(shown) > 0 {
			p.printf("<h2>%s</h2>\n", r.Change.title())
		}
		for _, result := range shown {
			p.result(result)
		}
	}
}

func (p page) ofStep(n int) []listed {
	results := byLevel(p.reports[n : n+1])
	for i := range results {
		results[i].report = n
	}
	return results
}

func (p page) hasColumns() bool { return len(p.reports[0].Results) <= shownColumns }

func (p page) isShown(n, i int) bool {
	return n == 0 || n == len(p.reports)-1 || p.reports[n].Results[i].Changed
}

func (p page) sequenceRow(n int, detailed bool) {
	r := p.reports[n]
	if r.Change.Step == 0 {
		p.printf("<tr><td>0</td><td class=\"quiet\">the original policy</td>")
	} else {
		p.printf("<tr><td>%d</td><td><code>%s</code></td>", r.Change.Step, r.Change.Text)
	}
	if !p.hasColumns() {
		p.printf("<td>")
	}
	for i := range r.Results {
		switch result := &r.Results[i]; {
		case p.hasColumns():
			p.printf("<td>")
			p.verdict(n, i, detailed)
			p.printf("</td>")
		case result.Changed || n == 0 && result.level() != passing:
			p.printf("<div>")
			p.verdict(n, i, detailed)
			p.printf(" %s</div>", result.title())
		}
	}
	if !p.hasColumns() {
		p.printf("</td>")
	}
	p.printf("</tr>\n")
}

func (p page) verdict(n, i int, detailed bool) {
	result, emphasis := &p.reports[n].Results[i], "steady"
	if result.Changed || n == 0 {
		emphasis = "badge"
	}
	if detailed && p.isShown(n, i) {
		p.printf("<a href=\"#r%d-%d\" class=\"%s %[4]s\" title=\"%s\">%[4]s</a>", n, i, emphasis, result.Status(), reuseText(result.Reuse))
	} else {
		p.printf("<span class=\"%s %[2]s\" title=\"%s\">%[2]s</span>", emphasis, result.Status(), reuseText(result.Reuse))
	}
}
