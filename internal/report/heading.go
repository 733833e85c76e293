package report

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// level says how much a result matters, the most first.
type level uint8

const (
	failing level = iota
	undecided
	notable // it is shown as a finding, and does not fail the command
	passing
)

// String gives the level's class in the style sheet.
func (l level) String() string { return [...]string{"violated", "unknown", "notable", "holds"}[l] }

// heading makes a result stand for something other than a property, such as a finding of diff or lint.
// That is how those reach the formats that are a list of results: SARIF, JUnit, HTML and Markdown.
type heading struct {
	level          level
	label          string // a word or two, such as "new access"
	title, outcome string
	rule           string          // in SARIF
	identity       string          // tells it from the file's other findings of the rule, wherever it moves
	place          policy.Position // where to point, if not at the property
	isAdvice       bool            // it has no verdict
	isLint         bool            // its title is the whole message
}

// Standing is what the result means for the exit code. It is the status, unless a baseline accepts the violation.
func (r *Result) Standing() policy.Status {
	switch status := r.Status(); {
	case status != policy.Violated || r.accepted == nil || len(r.NewViolators()) > 0:
		return status
	case slices.ContainsFunc(r.MaybeViolators(), func(name string) bool { return !r.accepted[name] }):
		return policy.Undecided
	}
	return policy.Holds
}

func (r *Result) isAccepted() bool {
	return r.Status() == policy.Violated && r.Standing() == policy.Holds
}

func (r *Result) level() level {
	if r.heading != nil {
		return r.heading.level
	}
	return [...]level{policy.Violated: failing, policy.Undecided: undecided, policy.Holds: passing}[r.Standing()]
}

func (r *Result) label() string {
	switch {
	case r.heading != nil:
		return r.heading.label
	case r.isAccepted():
		return "accepted"
	}
	return r.Standing().String()
}

// title keeps the property's keyword, without which a never that holds would read as its opposite.
func (r *Result) title() string {
	switch {
	case r.heading != nil && r.heading.title != "":
		return printable.String(r.heading.title)
	case r.Claim == "":
		return printable.String(r.Name)
	}
	return r.Kind.String() + ` "` + printable.String(r.Name) + `"`
}

// finding is the verdict, in a few words that follow the title. The goal of an always is to break it.
func (r *Result) finding() string {
	switch {
	case r.heading != nil && (r.heading.outcome != "" || r.heading.isAdvice):
		return printable.String(r.heading.outcome)
	case r.Verdict == policy.Unknown && r.Reason != "":
		return printable.String(r.Reason)
	case r.Kind == policy.Always && r.Verdict == policy.Unreachable:
		return "cannot be broken"
	case r.Run == nil:
		return r.Verdict.String()
	case r.Kind == policy.Always:
		return "broken " + lengthText(len(r.Run.Steps), r.Shortest)
	}
	return "reachable " + lengthText(len(r.Run.Steps), r.Shortest)
}

// lengthText gives a bare number only when no run has fewer steps.
func lengthText(steps int, shortest bool) string {
	switch {
	case steps == 0:
		return "at the start"
	case shortest:
		return "in " + count(steps, "step", "steps")
	}
	return "in at most " + count(steps, "step", "steps")
}

func (r *Result) place() policy.Position {
	if r.heading != nil {
		return cmp.Or(r.heading.place, r.Position)
	}
	return r.Position
}

// listed is a result with its place among a writer's reports.
type listed struct {
	*Result
	in            *Report
	report, index int
}

// byLevel lists the results of some reports, what matters most first.
func byLevel(reports []*Report) (all []listed) {
	for n, r := range reports {
		for i := range r.Results {
			all = append(all, listed{&r.Results[i], r, n, i})
		}
	}
	slices.SortStableFunc(all, func(a, b listed) int { return int(a.level()) - int(b.level()) })
	return all
}
