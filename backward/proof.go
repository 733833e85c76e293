package backward

import (
	"context"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
)

// proof states a fix-point as lemmas: the kept cubes, and the bounds that pruned the rest.
// A cube that Filter has yet to remove is a lemma like any other.
func (s *search) proof(ctx context.Context) (*system.Proof, error) {
	var lemmas []system.Pattern
	for _, n := range s.kept {
		lemmas = append(lemmas, system.Pattern(n.cube))
	}
	var parts []system.Cube
	for _, g := range s.pruned.groups {
		if len(g.part) > 0 {
			parts = append(parts, g.part)
		} else {
			lemmas = append(lemmas, make(system.Pattern, s.bounds.users+1))
		}
	}
	closed, err := invariant.Close(ctx, s.system, parts, s.bounds.excludes)
	if err != nil {
		return nil, err
	}
	return &system.Proof{Lemmas: append(lemmas, closed...)}, nil
}
