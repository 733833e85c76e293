package backward

import (
	"context"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// proof states a fix-point as lemmas: the kept cubes, and the bounds that pruned the rest.
// A cube that Filter has yet to remove is a lemma like any other.
func (s *search) proof(ctx context.Context) (*system.Proof, error) {
	var lemmas []logic.Cube
	for _, n := range s.kept {
		lemmas = append(lemmas, logic.Cube(n.cube))
	}
	var parts []logic.Conjunction
	for _, g := range s.pruned.groups {
		if len(g.part) > 0 {
			parts = append(parts, g.part)
		} else {
			lemmas = append(lemmas, make(logic.Cube, s.bounds.users+1))
		}
	}
	closed, err := invariant.Close(ctx, s.system, parts, s.bounds.excludes)
	if err != nil {
		return nil, err
	}
	return &system.Proof{Lemmas: append(lemmas, closed...)}, nil
}
