package diff

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
)

// CompareByEngine compares access without the random runs and invariants, which leave the engine little to do on small policies.
func CompareByEngine(ctx context.Context, before, after *frontend.Document, options analysis.Options) (*Report, error) {
	both, names, report := align(versionOf(before, after), versionOf(after, before)), helperNames{}, &Report{}
	was, is := compile(both.before, names), compile(both.after, names)
	for findings, s := range map[*Findings]*search{&report.Gained: newSearch(both, is, was, options), &report.Lost: newSearch(both, was, is, options)} {
		if len(s.classes) == 0 {
			continue
		}
		s.there.checkInitial(ctx, s.classes)
		s.here.checkInitial(ctx, s.classes)
		if err := (&pass{search: s, budget: firstBudget, maxGoals: maxBatchGoals}).run(ctx); err != nil {
			return nil, err
		}
		if err := s.report(ctx, "", findings); err != nil {
			return nil, err
		}
	}
	return report, nil
}

// ExcludeWithoutProof claims that nobody can obtain anything that the change may affect, with an empty invariant.
func ExcludeWithoutProof(ctx context.Context, before, after *frontend.Document) error {
	both, names := align(versionOf(before, after), versionOf(after, before)), helperNames{}
	s := newSearch(both, compile(both.after, names), compile(both.before, names), analysis.Options{})
	return s.here.accept(ctx, nil, exclusion{batch: batch{s.classes, s.goals}})
}
