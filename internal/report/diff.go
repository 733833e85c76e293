package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Diff is a comparison of two files.
type Diff struct {
	*diff.Report
	Old, New DiffFile
}

// DiffFile is one of the two files of a comparison.
type DiffFile struct {
	Name    string
	Wording frontend.Wording
}

// WriteDiff writes a comparison and ends the output.
func (w *Writer) WriteDiff(d *Diff) error {
	if w.format == Text || w.format == JSON {
		return w.WriteDocument(d)
	}
	w.reports = append(w.reports, d.asProperties())
	return w.Close()
}

// direction is the gains or the losses.
type direction struct {
	diff.Findings
	file   DiffFile // that the runs are of
	isGain bool
}

func (d *Diff) directions() [2]direction {
	return [2]direction{{d.Gained, d.New, true}, {d.Lost, d.Old, false}}
}

func (d direction) pick(gain, loss string) string {
	if d.isGain {
		return gain
	}
	return loss
}

func (f DiffFile) result(answer *analysis.Result) *Result { return new(NewResult(answer, f.Wording)) }

// changeOf is the word for what became of a property.
func changeOf(p diff.Property) string {
	switch {
	case p.Before == nil:
		return "added"
	case p.After == nil:
		return "removed"
	case p.Edited:
		return "edited"
	case p.Undecided():
		return "unknown"
	case p.Before.Verdict != p.After.Verdict:
		return "changed"
	}
	return "unchanged"
}

// history says in a sentence what became of a property.
func (d *Diff) history(p diff.Property) string {
	if p.Before == nil {
		return "The property is new."
	}
	was := map[policy.Status]string{policy.Holds: "held", policy.Violated: "was violated", policy.Undecided: "was not decided"}[p.Before.Status()]
	switch {
	case p.After == nil:
		return "The property is gone. It " + was + "."
	case p.Edited:
		return "The property was edited. It " + was + " as " + d.Old.Wording.Claim(p.Before.Policy, p.Before.Property) + "."
	}
	return "Before, it " + was + "."
}

// newResult is the property's result in the new file, explained by its history and the causes of a change.
func (d *Diff) newResult(p diff.Property) *Result {
	result := d.New.result(p.After)
	result.Explanation = append([]string{d.history(p)}, d.causeLines(p.Causes)...)
	return result
}

// causeText words a cause, without its place.
func causeText(c diff.Cause) string {
	change, person := "removed", "user "+policy.Quote(c.Text)
	if c.Added {
		change = "added"
	}
	switch {
	case c.Self && c.Kind == diff.PersonCause:
		person = "users"
	case c.Self:
		person = "them"
	case c.Newcomer:
		person = newcomersText(c.Text)
	}
	switch c.Kind {
	case diff.RuleCause:
		return change + " rule " + c.Text
	case diff.HierarchyCause:
		return change + " hierarchy " + c.Role + " > " + c.Other
	case diff.ExclusiveCause:
		return change + " exclusive " + c.Role + ", " + c.Other
	case diff.PermissionCause:
		return change + " permission " + policy.Quote(c.Text) + ": " + c.Role
	case diff.GoalCause:
		return change + " declaration of " + c.Text
	case diff.AssignmentCause:
		if c.Common {
			return change + " " + c.Role + " at the start"
		}
		return change + " " + c.Role + " at the start for " + person
	case diff.TrustCause:
		return change + " trust in " + person
	default:
		return change + " " + person
	}
}

func (d *Diff) causeLines(causes []diff.Cause) []string {
	lines := make([]string, len(causes))
	for i, c := range causes {
		lines[i] = "Cause: " + causeText(c) + at(c.Position, d.New.Name)
	}
	return lines
}

func newcomersText(kind string) string {
	if kind == "" {
		return "newcomers"
	}
	return "newcomers of kind " + policy.Quote(kind)
}

// shownNames is how many people or goals a sentence names. JSON has them all.
const shownNames = 8

func someOf(total int, name func(int) string) string {
	names := make([]string, min(total, shownNames))
	for i := range names {
		names[i] = name(i)
	}
	if total > shownNames {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), total-shownNames)
	}
	return strings.Join(names, ", ")
}

func peopleText(a *diff.Access) string {
	p := a.Example.Policy
	text := someOf(len(a.Newcomers)+len(a.Users), func(i int) string {
		if i >= len(a.Newcomers) {
			return policy.Quote(p.Users[a.Users[i-len(a.Newcomers)]].Name)
		}
		kind := p.Newcomers[a.Newcomers[i]]
		if kind.Name == "" && len(kind.Roles) > 0 {
			return "newcomers with (" + someOf(len(kind.Roles), func(n int) string { return policy.Quote(p.Roles[kind.Roles[n]]) }) + ")"
		}
		return newcomersText(kind.Name)
	})
	if a.Query != "" {
		text += ` (of "` + printable.String(a.Query) + `")`
	}
	return text
}

// asProperties states the comparison for the formats that know only properties. A gain is a
// violated never, and a loss one that holds. What was violated before and still is, is left out.
func (d *Diff) asProperties() *Report {
	r := &Report{File: d.New.Name}
	for _, p := range d.Properties {
		if p.After == nil || p.After.Status() == policy.Violated && changeOf(p) == "unchanged" {
			continue
		}
		result := d.newResult(p)
		if p.Undecided() && p.After.Verdict != policy.Unknown {
			result.Verdict, result.Run, result.Reason = policy.Unknown, nil, "its status is "+p.After.Status().String()+", but the old one is unknown"
		}
		r.Results = append(r.Results, *result)
	}
	for _, direction := range d.directions() {
		for _, a := range slices.Concat(direction.Certain, direction.Undecided) {
			r.Results = append(r.Results, d.accessResult(direction, &a))
		}
	}
	return r
}

func (d *Diff) accessResult(direction direction, a *diff.Access) Result {
	result, who := direction.file.result(&a.Example), peopleText(a)
	result.Name = direction.pick("new access: ", "lost access: ") + a.Goal.Text() + " for " + who
	if result.Verdict == policy.Unknown {
		return *result
	}
	result.Explanation = append([]string{who + direction.pick(" can now obtain ", " can no longer obtain ") + a.Goal.Text() + "."}, d.causeLines(a.Causes)...)
	if i := slices.IndexFunc(a.Causes, func(c diff.Cause) bool { return c.Added && c.Position.Line > 0 }); i >= 0 {
		result.Position = a.Causes[i].Position
	}
	if !direction.isGain {
		result.Verdict, result.Run = policy.Unreachable, nil
	}
	return *result
}
