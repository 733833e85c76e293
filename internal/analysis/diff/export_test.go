package diff

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
)

// CompareByEngine compares access without the random runs and invariants, which leave the engine little to do on small policies.
func CompareByEngine(ctx context.Context, before, after Version, options analysis.Options) (*Report, error) {
	both, names, report := align(before, after), helperNames{}, &Report{}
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
