package load

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/source"
	"github.com/rolereach/rolereach/internal/syntax"
	"github.com/rolereach/rolereach/policy"
)

// Language is all that the commands need to know of the way a policy was written.
// One that is not about roles translates to an ordinary policy, and words the results in its own terms.
type Language interface {
	report.Wording
	// ChangeParser starts reading changes to p, which is the loaded policy or a later state of it. The name is for messages.
	ChangeParser(p *policy.Policy, name string) ChangeParser
	// Check decides each of p's properties, by a method of the language's own or by [analysis.Check].
	Check(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error)
	// NewSession starts following changes to p.
	NewSession(p *policy.Policy, options analysis.Options) (Session, error)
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

func (*roles) NewSession(p *policy.Policy, options analysis.Options) (Session, error) {
	return analysis.NewSession(p, options)
}
