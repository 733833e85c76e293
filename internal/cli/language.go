package cli

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/source"
	"github.com/rolereach/rolereach/internal/syntax"
	"github.com/rolereach/rolereach/policy"
)

// language is all that the commands need to know of the way a policy was written.
// One that is not about roles translates to an ordinary policy, and words the results in its own terms.
type language interface {
	report.Wording
	// changeParser starts reading a sequence of changes. The name is for messages.
	changeParser(name string) changeParser
	// check decides each of p's properties, by a method of the language's own or by [analysis.Check].
	check(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error)
}

// changeParser reads one line, which gives no change when it is blank. After an error it is as it was.
type changeParser func(number int, line string) ([]policy.Change, []source.Warning, error)

// roleLanguage stands for every format that speaks of users and roles.
type roleLanguage struct {
	report.Roles
	document *syntax.Document
}

func (l roleLanguage) changeParser(name string) changeParser {
	parser := syntax.NewChangeParser(l.document, name)
	return func(number int, line string) ([]policy.Change, []source.Warning, error) {
		change, warnings, err := parser.ParseLine(number, line)
		if change == nil || err != nil {
			return nil, warnings, err
		}
		return []policy.Change{*change}, warnings, nil
	}
}

func (roleLanguage) check(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error) {
	return analysis.Check(ctx, p, options)
}
