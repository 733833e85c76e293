package report

import (
	"fmt"
	"strconv"

	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Findings is what lint says of a file.
type Findings struct {
	File string
	*lint.Report
}

// WriteFindings writes them as Text, JSON or SARIF. Nothing else may be written.
func (w *Writer) WriteFindings(f Findings) error {
	if w.format != SARIF {
		return w.WriteDocument(f)
	}
	place := func(at policy.Position) []sarifLocation { return []sarifLocation{sarifPlace(at, f.File, "")} }
	var results []sarifResult
	for _, finding := range f.Findings {
		results = append(results, sarifResult{RuleID: string(finding.Kind), Level: "warning", Message: sarifText(finding.Message), Locations: place(finding.Position)})
	}
	var notifications []sarifNotification
	for _, finding := range f.Undecided {
		notifications = append(notifications, sarifNotification{"warning", sarifText(finding.Message), place(finding.Position)})
	}
	return w.flush(w.writeSARIFLog(lintRules(), notifications, results))
}

func (f Findings) writeText(w *Writer) {
	write := func(finding lint.Finding, label string) {
		place := f.File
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
	summary := count(len(f.Findings), "finding", "findings")
	if len(f.Undecided) > 0 {
		summary += ", and " + count(len(f.Undecided), "question", "questions") + " undecided"
	}
	fmt.Fprintf(w.out, "%s.\n", summary)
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
