package report

import (
	_ "embed" // for the style sheet
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

//go:embed page.css
var styleSheet string

// A browser copes badly with a very long page, so a long run keeps its two ends
// and a long sequence the runs of its first changes of verdict. Text and JSON have everything.
const (
	shownSteps = 200
	shownRuns  = 50
)

// markup is HTML that is safe as it stands. Every other string is escaped when it is printed.
type markup string

// page writes HTML without html/template, whose start-up work would slow every command.
type page struct {
	*Writer
}

func (p page) printf(format markup, args ...any) {
	for i, arg := range args {
		switch arg := arg.(type) {
		case markup, int, float64:
		default:
			args[i] = html.EscapeString(printable.String(fmt.Sprint(arg)))
		}
	}
	fmt.Fprintf(p.out, string(format), args...)
}

func (w *Writer) writeHTML() {
	p := page{w}
	title := "rolereach"
	if len(p.reports) == 1 || p.isSequence() {
		title += ": " + p.reports[0].File
	}
	p.printf(`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<h1>%s</h1>
`, title, markup(styleSheet), title)
	p.summary()
	if p.isSequence() {
		p.sequence()
	} else {
		p.files()
	}
	p.printf("<footer>rolereach %s</footer>\n</body>\n</html>\n", p.options.Version)
}

func (p page) summary() {
	if tally := tallyOf(p.judged()...); tally.total() > 0 {
		scope := count(tally.total(), "property", "properties")
		if p.isSequence() && p.options.EveryStep {
			scope = "Over all " + count(len(p.reports), "step", "steps")
		} else if p.isSequence() {
			scope = "After " + count(p.reports[len(p.reports)-1].Change.Step, "change", "changes")
		}
		p.printf("<p class=\"summary\">%s: %s.</p>\n", scope, tally)
	}
	for _, f := range p.failures {
		p.printf("<p class=\"failure\">Not checked: %s</p>\n", f.Message)
	}
}

func (p page) files() {
	if tallyOf(p.reports...).total() > 1 {
		p.printf("<table class=\"index\">\n")
		for n, r := range p.reports {
			p.index(n, r)
		}
		p.printf("</table>\n")
	}
	for n, r := range p.reports {
		if len(p.reports) > 1 {
			p.printf("<h2>%s</h2>\n", r.File)
		}
		for i := range r.Results {
			p.result(n, i)
		}
	}
}

func (p page) index(n int, r *Report) {
	if len(p.reports) > 1 {
		p.printf("<tr><th colspan=\"3\">%s</th></tr>\n", r.File)
	}
	for i := range r.Results {
		result := &r.Results[i]
		p.printf("<tr><td><span class=\"badge %[1]s\">%[1]s</span></td><td><a href=\"#r%d-%d\">%s</a></td><td class=\"quiet\">%s</td></tr>\n",
			result.Status(), n, i, result.title(), result.finding())
	}
}

// sequence has a row for each step and a column for each property, and then the results that changed.
func (p page) sequence() {
	p.printf("<div class=\"scroll\"><table class=\"sequence\">\n<tr><th>Step</th><th>Change</th>")
	for _, result := range p.reports[0].Results {
		p.printf("<th>%s</th>", result.title())
	}
	p.printf("</tr>\n")
	detailed, runs := make([]bool, len(p.reports)), 0
	for n, r := range p.reports {
		changed := slices.ContainsFunc(r.Results, func(result Result) bool { return result.Changed })
		detailed[n] = n == 0 || n == len(p.reports)-1 || changed && runs < shownRuns
		if detailed[n] {
			runs++
		}
		p.sequenceRow(n, detailed[n])
	}
	p.printf("</table></div>\n")
	for n, r := range p.reports {
		if !detailed[n] {
			continue
		}
		p.printf("<h2>%s</h2>\n", r.Change.title())
		for i := range r.Results {
			if p.isShown(n, i) {
				p.result(n, i)
			}
		}
	}
}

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
	for i := range r.Results {
		result, emphasis := &r.Results[i], "steady"
		if result.Changed || n == 0 {
			emphasis = "badge"
		}
		if detailed && p.isShown(n, i) {
			p.printf("<td><a href=\"#r%d-%d\" class=\"%s %[4]s\" title=\"%s\">%[4]s</a></td>", n, i, emphasis, result.Status(), reuseText(result.Reuse))
		} else {
			p.printf("<td><span class=\"%s %[2]s\" title=\"%s\">%[2]s</span></td>", emphasis, result.Status(), reuseText(result.Reuse))
		}
	}
	p.printf("</tr>\n")
}

func (p page) result(n, i int) {
	r, file := &p.reports[n].Results[i], p.reports[n].File
	p.printf("<section id=\"r%d-%d\">\n<h3><span class=\"badge %[3]s\">%[3]s</span> %s <span class=\"quiet\">%s</span></h3>\n", n, i, r.Status(), r.title(), r.finding())
	if r.Claim != "" {
		p.printf("<p><code>%s</code> <span class=\"quiet\">%s</span></p>\n", r.Claim, place(r.Position, file))
	}
	if r.Run != nil {
		p.picture(r.Run)
		p.steps(r.Run, file)
	} else if r.Verdict == policy.Unreachable {
		p.printf("<p>%s</p>\n", r.assurance())
	}
	for _, line := range r.Explanation {
		if detail, indented := strings.CutPrefix(line, "  "); indented {
			p.printf("<p class=\"detail\">%s</p>\n", detail)
		} else {
			p.printf("<p>%s</p>\n", line)
		}
	}
	p.printf("</section>\n")
}

func (p page) steps(run *frontend.Run, file string) {
	p.printf("<p>%s</p>\n<ol>\n", strings.Join(openings(run), " "))
	for i := 0; i < len(run.Steps); i++ {
		if hidden := len(run.Steps) - shownSteps; hidden > 0 && i == shownSteps/2 {
			i += hidden
			p.printf("</ol>\n<p class=\"quiet\">%s left out here; the text and JSON formats have them all.</p>\n<ol start=\"%d\">\n", count(hidden, "step is", "steps are"), i+1)
		}
		step := &run.Steps[i]
		p.printf("<li>%s <span class=\"quiet\">by <code>%s</code>%s</span>", step.Sentence(), step.Rule, at(step.Position, file))
		p.statements(step.Statements)
		p.printf("</li>\n")
	}
	p.printf("</ol>\n<p><strong>%s</strong></p>\n", conclusion(run))
	p.statements(run.Closing)
}

func (p page) statements(statements []string) {
	for _, statement := range statements {
		p.printf("<pre>%s</pre>", statement)
	}
}
