package access

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
)

// SolveByEngine leaves out the random runs and invariants, which leave the engine little to do on small policies.
func SolveByEngine(ctx context.Context, options analysis.Options, surveys ...*Survey) error {
	var all []*Survey
	for _, s := range surveys {
		all = append(all, s.sides()...)
	}
	for _, s := range all {
		s.checkStart(ctx)
	}
	return askEngine(ctx, options, all)
}

// ExcludeWithoutProof claims that nobody can reach any goal, with an empty invariant.
func (s *Survey) ExcludeWithoutProof(ctx context.Context) error {
	return (&excluder{Survey: s, claims: []exclusion{{batch: batch{s.Classes, s.goals}}}}).accept(ctx)
}
