package report

import (
	_ "embed" // for the style sheet
	"fmt"
	"html"
	"math"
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

const shortRun = 6 // steps; the end of a longer run is told first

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
	if subject := w.subject(); subject != "" {
		title += ": " + subject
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
	p.overview()
	if p.isSequence() {
		p.sequence()
	} else {
		p.files()
	}
	p.printf("<footer>rolereach %s</footer>\n</body>\n</html>\n", p.options.Version)
}

func (p page) overview() {
	for _, r := range p.reports {
		if r.question != "" {
			p.printf("<p class=\"summary\">%s</p>\n", r.question)
		}
	}
	p.printf("<p class=\"summary\">%s</p>\n", p.summary())
	for _, f := range p.failures {
		p.printf("<p class=\"failure\">Not checked: %s</p>\n", f.Message)
	}
	for _, r := range p.reports {
		p.paragraphs(slices.Concat(r.notes, r.goneLines()))
	}
}

// shownInIndex keeps the first result in view.
const shownInIndex = 8

func (p page) files() {
	all := byLevel(p.reports)
	if len(all) > shownInIndex {
		p.index(all[:shownInIndex])
		p.printf("<details><summary>%d more</summary>\n", len(all)-shownInIndex)
		p.index(all[shownInIndex:])
		p.printf("</details>\n")
	} else if len(all) > 1 {
		p.index(all)
	}
	for _, r := range all {
		p.result(r)
	}
}

func (p page) index(results []listed) {
	p.printf("<table class=\"index\">\n")
	for _, r := range results {
		p.printf("<tr><td><span class=\"badge %s\">%s</span></td><td><a href=\"#r%d-%d\">%s</a> <span class=\"quiet\">%s%s</span></td></tr>\n",
			r.level(), r.label(), r.report, r.index, r.title(), r.finding(), p.whichFile(r))
	}
	p.printf("</table>\n")
}

func (p page) whichFile(r listed) string {
	if p.subject() != "" {
		return ""
	}
	return ", in " + r.in.File
}

func (p page) result(r listed) {
	file := r.in.File
	p.printf("<section id=\"r%d-%d\">\n<h3><span class=\"badge %s\">%s</span> %s <span class=\"quiet\">%s%s</span></h3>\n",
		r.report, r.index, r.level(), r.label(), r.title(), r.finding(), p.whichFile(r))
	if r.Claim != "" {
		p.printf("<p><code>%s</code> <span class=\"quiet\">%s</span></p>\n", r.Claim, place(r.Position, file))
	}
	if r.heading != nil {
		p.paragraphs(r.Explanation)
	}
	p.paragraphs(r.violatorLines(math.MaxInt)) // the browser wraps them
	if r.Run != nil {
		p.run(r.Run, file)
	} else if r.Verdict == policy.Unreachable {
		p.printf("<p>%s</p>\n", r.assurance())
	}
	for _, other := range r.otherRoutes() {
		p.printf("<details><summary>For %s, %s</summary>\n", other.who(), other.outcome())
		p.run(other.example.Run, file)
		p.printf("</details>\n")
	}
	if r.heading == nil {
		p.paragraphs(r.Explanation)
	}
	p.printf("</section>\n")
}

func (p page) paragraphs(lines []string) {
	for _, line := range lines {
		if detail, indented := strings.CutPrefix(line, "  "); indented {
			p.printf("<p class=\"detail\">%s</p>\n", detail)
		} else {
			p.printf("<p>%s</p>\n", line)
		}
	}
}

func (p page) run(run *frontend.Run, file string) {
	if last := len(run.Steps); last > shortRun {
		p.printf("<p class=\"ending\">In step %d, the last, %s. <strong>%s</strong></p>\n", last, run.Steps[last-1].Sentence(), conclusion(run))
	}
	if len(run.Steps) > 0 {
		p.picture(run)
	}
	p.printf("<p>%s</p>\n<ol>\n", strings.Join(openings(run), " "))
	for i := 0; i < len(run.Steps); i++ {
		if hidden := len(run.Steps) - shownSteps; hidden > 0 && i == shownSteps/2 {
			i += hidden
			p.printf("</ol>\n<p class=\"quiet\">%s left out here; the text and JSON formats have them all.</p>\n<ol start=\"%d\">\n", count(hidden, "step is", "steps are"), i+1)
		}
		step := &run.Steps[i]
		p.printf("<li>%s <span class=\"quiet\">by <code>%s</code>%s</span>", step.Sentence(), step.Rule, at(step.Position, file))
		p.grounds(step.Grounds)
		p.statements(step.Statements)
		p.printf("</li>\n")
	}
	p.printf("</ol>\n<p><strong>%s</strong></p>\n", conclusion(run))
	p.grounds(run.Grounds)
	p.statements(run.Closing)
}

func (p page) grounds(grounds []frontend.Ground) {
	if len(grounds) > 0 {
		p.printf("<div class=\"quiet\">%s</div>", strings.Join(groundLines(grounds), "; "))
	}
}

func (p page) statements(statements []string) {
	for _, statement := range statements {
		p.printf("<pre>%s</pre>", statement)
	}
}
