package load

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Language is all that the commands need to know of the way a policy was written.
// One that is not about roles translates to an ordinary policy, and words the results in its own terms.
type Language interface {
	report.Wording
	// Role completes "a user who holds ...".
	Role(p *policy.Policy, role policy.RoleID) string
	// ChangeParser starts reading changes to p, which is the loaded policy or a later state of it. The name is for messages.
	ChangeParser(p *policy.Policy, name string) ChangeParser
	// Check decides each of p's properties, by a method of the language's own or by [analysis.Check].
	Check(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error)
	// Confirm replays on the policy as written the runs that were found, and replayed, on its translation.
	Confirm(results []analysis.Result) error
	// NewDecider is for a caller that takes p's properties one at a time.
	NewDecider(p *policy.Policy) Decider
	// NewSession starts following changes to p.
	NewSession(p *policy.Policy, options analysis.Options) (Session, error)
}

// Decider answers for the i-th property of one policy.
type Decider interface {
	// Decide is [Language.Check] for one property, with a hint as for [analysis.DecideFrom].
	Decide(ctx context.Context, i int, options analysis.Options, hint analysis.Hint) (analysis.Result, error)
	// Shorten makes a run that has been replayed into one such as Decide gives.
	Shorten(ctx context.Context, i int, trace *policy.Trace) (*policy.Trace, error)
}

// Session is an [analysis.Session], or a language's own with the same methods.
type Session interface {
	Policy() *policy.Policy
	Apply(change *policy.Change) (bool, error)
	Check(ctx context.Context) ([]analysis.Result, error)
	Close() error
}

// roles is the language of every format that speaks of users and roles.
type roles struct {
	report.Roles
	document syntax.Document
}

func (*roles) Role(p *policy.Policy, role policy.RoleID) string { return policy.Quote(p.Roles[role]) }

func (l *roles) ChangeParser(p *policy.Policy, name string) ChangeParser {
	document := l.document
	document.Policy = p
	parser := syntax.NewChangeParser(&document, name)
	return func(number int, line string) ([]policy.Change, []source.Warning, error) {
		change, warnings, err := parser.ParseLine(number, line)
		if change == nil {
			return nil, warnings, err
		}
		return []policy.Change{*change}, warnings, nil
	}
}

func (*roles) Check(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error) {
	return analysis.Check(ctx, p, options)
}

func (*roles) Confirm([]analysis.Result) error { return nil }

func (*roles) NewSession(p *policy.Policy, options analysis.Options) (Session, error) {
	return analysis.NewSession(p, options)
}

func (*roles) NewDecider(p *policy.Policy) Decider { return roleDecider{p} }

type roleDecider struct {
	policy *policy.Policy
}

func (d roleDecider) Decide(ctx context.Context, i int, options analysis.Options, hint analysis.Hint) (analysis.Result, error) {
	return analysis.DecideFrom(ctx, d.policy, d.policy.Properties[i], options, hint)
}

func (d roleDecider) Shorten(ctx context.Context, i int, trace *policy.Trace) (*policy.Trace, error) {
	m := translate.Compile(d.policy, d.policy.Properties[i])
	declared, kinds := len(m.Policy.Users), len(m.Policy.Newcomers)
	moves := make([]logic.Move, len(trace.Steps))
	for n, step := range trace.Steps {
		moves[n] = logic.Move{Rule: step.Rule, User: step.User}
		if nth := int(step.User) - declared; nth >= 0 {
			moves[n].User = policy.UserID(declared + nth*kinds + int(trace.Joined[nth]))
		}
	}
	return m.Trace(ctx, moves)
}
