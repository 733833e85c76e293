package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/internal/support/printable"
)

// Findings is what lint says of a file.
type Findings struct {
	File string
	*lint.Report
}

// lintTotals is what the last line of lint sums up.
type lintTotals struct {
	files, findings, undecided int
}

func (t *lintTotals) add(f Findings) {
	t.files, t.findings, t.undecided = t.files+1, t.findings+len(f.Findings), t.undecided+len(f.Undecided)
}

func (t lintTotals) String() string {
	summary := count(t.findings, "finding", "findings")
	if t.files > 1 {
		summary += " in " + count(t.files, "file", "files")
	}
	if t.undecided > 0 {
		summary += ", and " + count(t.undecided, "question", "questions") + " undecided"
	}
	return summary + "."
}

func (f Findings) asReport() *Report {
	r := &Report{File: f.File}
	for i, finding := range slices.Concat(f.Findings, f.Undecided) {
		identity, _, _ := strings.Cut(finding.Message, " (line ") // of another rule, which may move
		h := &heading{
			level: failing, label: string(finding.Kind), title: finding.Message, outcome: cmp.Or(place(finding.Position, f.File), "the whole file"),
			rule: string(finding.Kind), identity: identity, isLint: true,
		}
		if i >= len(f.Findings) {
			h.level, h.label = undecided, "undecided"
		}
		r.Results = append(r.Results, Result{Name: finding.Message, Position: finding.Position, heading: h})
	}
	return r
}

func (f Findings) writeText(w *Writer) {
	write := func(finding lint.Finding, label string) {
		place := cmp.Or(finding.Position.File, f.File)
		if finding.Position.Line > 0 {
			place += ":" + strconv.Itoa(int(finding.Position.Line))
		}
		fmt.Fprintln(w.out, printable.String(place+": "+label+": "+finding.Message))
	}
	for _, finding := range f.Findings {
		write(finding, string(finding.Kind))
	}
	for _, finding := range f.Undecided {
		write(finding, "undecided")
	}
}

func (f Findings) writeJSON(j *jsonText) {
	members := func(finding lint.Finding) {
		j.text("kind", string(finding.Kind))
		j.nonZero("line", int(finding.Position.Line))
		j.text("message", finding.Message)
	}
	j.text("file", f.File)
	objects(j, "findings", f.Findings, members)
	objects(j, "undecided", f.Undecided, members)
}

func lintRules() []sarifRule {
	const dropRule = "Remove the rule, or correct what keeps it from doing what was meant."
	return []sarifRule{
		newSARIFRule(string(lint.DeadRule), "A rule can never fire", "No reachable state has both an administrator for the rule and a user to whom it applies.", dropRule),
		newSARIFRule(string(lint.IdleRule), "A rule never changes anything", "The rule applies only to users whom it would leave as they are.", dropRule),
		newSARIFRule(string(lint.RedundantRule), "A rule is redundant", "Another rule allows every change that this one allows.", "Remove the rule, or tighten the other one."),
		newSARIFRule(string(lint.UnobtainableRole), "Nobody can get a role", "Nobody is ever a member of the role, directly or through a senior one.", "Remove the role, or add a way to get it."),
		newSARIFRule(string(lint.VacuousProperty), "A property holds vacuously", "The property holds for a reason that leaves part of it untested.", "See that the property says what was meant."),
	}
}
