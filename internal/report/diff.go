package report

import (
	"cmp"
	"fmt"
	"slices"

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
	FailOn   []diff.Kind
}

// DiffFile is one of the two files of a comparison.
type DiffFile struct {
	Name, Text string
	Wording    frontend.Wording
}

// Status is what the comparison means for the exit code.
func (d *Diff) Status() policy.Status {
	switch {
	case slices.ContainsFunc(d.FailOn, d.Has):
		return policy.Violated
	case slices.ContainsFunc(d.FailOn, d.Undecided):
		return policy.Undecided
	}
	return policy.Holds
}

// section is findings about who can obtain what, with the words for them.
type section struct {
	diff.Findings
	kind        diff.Kind // empty for the losses, which never fail a gate
	file        DiffFile  // that the runs are of
	member      string    // in JSON
	label       string
	says, mayBe string // formats for some people and some goals
}

func (d *Diff) sections() []section {
	adopted := DiffFile{Name: d.New.Name, Wording: d.Wording}
	return []section{
		{d.Gained, diff.NewAccess, d.New, "gained", "new access", "%s can now obtain %s.", "%s may have gained %s."},
		{d.Violators, diff.Violators, adopted, "violators", "new violator", "%s can now violate %s too.", "%s may now violate %s too."},
		{d.Shortcuts, diff.Shortcuts, d.New, "shortcuts", "shortcut", "%s can now have %s without another user's action.", "%s may no longer need another user for %s."},
		{d.Lost, "", d.Old, "lost", "lost access", "%s can no longer obtain %s.", "%s may have lost %s."},
	}
}

func (d *Diff) levelOf(kind diff.Kind) level {
	switch {
	case kind == "":
		return passing
	case slices.Contains(d.FailOn, kind):
		return failing
	}
	return notable
}

// doubtOf is the level of what is undecided. Losses count with new access.
func (d *Diff) doubtOf(kind diff.Kind) level {
	return max(undecided, d.levelOf(cmp.Or(kind, diff.NewAccess)))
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

// guardResult is the new file's answer to the old property.
func (d *Diff) guardResult(p diff.Property) *Result {
	result, old := DiffFile{Wording: d.Wording}.result(p.Guard), d.Old.result(p.Before)
	result.Claim, result.Position = old.Claim, old.Position
	history, level, label := "The property is gone", d.levelOf(diff.Guards), "broken guard"
	if p.After != nil {
		history = "The property was edited"
	}
	if p.BrokenGuard() {
		history += ". It held as it was, and the new rules break it."
	} else {
		history, level, label = history+", and it is unknown whether the change breaks it as it was.", d.doubtOf(diff.Guards), "unknown"
	}
	result.Explanation = append([]string{history}, d.causeLines(p.GuardCauses)...)
	result.heading = &heading{level: level, label: label, rule: string(diff.Guards), identity: "guard " + result.Name}
	return result
}

func hasGuardFinding(p diff.Property) bool { return p.BrokenGuard() || p.UndecidedGuard() }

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
		if lines[i] = "Cause: " + causeText(c); !c.Self { // each of them has a line of their own
			lines[i] += at(c.Position, d.New.Name)
		}
	}
	return lines
}

func newcomersText(kind string) string {
	if kind == "" {
		return "newcomers"
	}
	return "newcomers of kind " + policy.Quote(kind)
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

// asReport has a result for each finding, at a line that the change has added. What was violated before and still is, is left out.
func (d *Diff) asReport() *Report {
	r, change := &Report{File: d.New.Name, subject: d.Old.Name + " -> " + d.New.Name, summary: d.summary()}, newTextChange(d.Old, d.New)
	for _, p := range d.Properties {
		if p.After != nil && (p.After.Status() != policy.Violated || changeOf(p) != "unchanged") {
			result := d.newResult(p)
			if p.Undecided() && p.After.Verdict != policy.Unknown {
				result.Verdict, result.Run, result.Reason = policy.Unknown, nil, "its status is "+p.After.Status().String()+", but the old one is unknown"
			}
			h := &heading{level: result.level(), label: result.label(), place: change.locate(p.Causes, result.Position, policy.Position{})}
			if result.heading = h; h.level != passing {
				h.level = max(h.level, d.levelOf(diff.Properties))
			}
			r.Results = append(r.Results, *result)
		}
		if p.After == nil && !hasGuardFinding(p) {
			r.notes = append(r.notes, "Removed: "+d.Old.result(p.Before).title()+".")
		} else if hasGuardFinding(p) {
			result, now := d.guardResult(p), policy.Position{}
			if p.After != nil {
				now = p.After.Property.Position
			}
			result.Name, result.heading.title = "guard: "+result.Name, result.title()
			result.heading.place = cmp.Or(change.locate(p.GuardCauses, now, p.Before.Property.Position), policy.Position{File: d.New.Name, Line: 1})
			r.Results = append(r.Results, *result)
		}
	}
	for _, s := range d.sections() {
		for _, a := range slices.Concat(s.Certain, s.Undecided) {
			result := d.accessResult(s, &a)
			result.heading.place = change.locate(a.Causes, result.Position, policy.Position{})
			r.Results = append(r.Results, result)
		}
	}
	return r
}

func (d *Diff) accessResult(s section, a *diff.Access) Result {
	result, who := s.file.result(&a.Example), peopleText(a)
	h := &heading{level: d.levelOf(s.kind), label: s.label, title: a.Goal.Text() + " for " + who, rule: string(s.kind)}
	if s.kind == diff.NewAccess {
		h.rule = policy.Never.String()
	}
	// Findings about one goal have different people, so the first of them tells one from the others.
	h.identity = fmt.Sprintf("%s %q %q %q", s.member, a.Goal.Text(), a.Query, slices.Min(a.Names(a.Example.Policy)))
	result.Name, result.heading, result.Claim = s.label+": "+h.title, h, ""
	switch {
	case result.Verdict == policy.Unknown:
		h.level, h.label, h.title, result.Explanation = d.doubtOf(s.kind), "unknown", result.Name, []string{fmt.Sprintf(s.mayBe, who, a.Goal.Text())}
		return *result
	case s.kind == "":
		result.Verdict, result.Run = policy.Unreachable, nil
	}
	result.Explanation = append([]string{fmt.Sprintf(s.says, who, a.Goal.Text())}, d.causeLines(a.Causes)...)
	return *result
}
