package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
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

// Write writes them as Text, JSON or SARIF.
func (f Findings) Write(w io.Writer, format Format, options Options) error {
	return writeWhole(w, func(out *bufio.Writer) error {
		if format == SARIF {
			return f.writeSARIF(out, options)
		}
		if format == JSON {
			f.writeJSON(out)
		} else {
			f.writeText(out)
		}
		return nil
	})
}

func (f Findings) writeText(out *bufio.Writer) {
	write := func(finding lint.Finding, label string) {
		place := f.File
		if finding.Position.Line > 0 {
			place += ":" + strconv.Itoa(int(finding.Position.Line))
		}
		fmt.Fprintln(out, printable.String(place+": "+label+": "+finding.Message))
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
	fmt.Fprintf(out, "%s.\n", summary)
}

func (f Findings) writeJSON(out *bufio.Writer) {
	var j jsonText
	j.open('{')
	j.number("version", jsonVersion)
	j.text("file", f.File)
	j.findings("findings", f.Findings)
	j.findings("undecided", f.Undecided)
	j.close('}')
	_, _ = out.Write(append(j.b, '\n'))
}

func (j *jsonText) findings(key string, findings []lint.Finding) {
	j.key(key).open('[')
	for _, finding := range findings {
		j.open('{')
		j.text("kind", string(finding.Kind))
		j.nonZero("line", int(finding.Position.Line))
		j.text("message", finding.Message)
		j.close('}')
	}
	j.close(']')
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

func (f Findings) writeSARIF(out *bufio.Writer, options Options) error {
	run := newSARIFRun(options, lintRules())
	place := func(at policy.Position) []sarifLocation { return []sarifLocation{sarifPlace(at, f.File, "")} }
	for _, finding := range f.Findings {
		run.Results = append(run.Results, sarifResult{RuleID: string(finding.Kind), Level: "warning", Message: sarifText(finding.Message), Locations: place(finding.Position)})
	}
	for _, finding := range f.Undecided {
		run.Invocations[0].Notifications = append(run.Invocations[0].Notifications, sarifNotification{"warning", sarifText(finding.Message), place(finding.Position)})
	}
	return json.NewEncoder(out).Encode(run.log())
}
