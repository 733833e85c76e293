package backward

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/invariant"
	"github.com/rolereach/rolereach/internal/system"
)

// proof states a fix-point as lemmas: the kept cubes, and the bounds that pruned the rest.
// A cube that Filter has yet to remove is a lemma like any other.
func (s *search) proof(ctx context.Context) (*system.Proof, error) {
	proof := &system.Proof{}
	for _, n := range s.kept {
		proof.Lemmas = append(proof.Lemmas, system.Pattern(n.cube))
	}
	if s.plain {
		return proof, nil
	}
	var parts []system.Cube
	tooMany := false
	for _, why := range s.reasons() {
		if why.users == 0 {
			parts = append(parts, slices.Compact(why.lits[:]))
		} else {
			tooMany = true
		}
	}
	if tooMany {
		proof.Lemmas = append(proof.Lemmas, make(system.Pattern, s.bounds.users+1))
	}
	closed, err := invariant.Close(ctx, s.system, parts, s.bounds.pairs.Excludes)
	proof.Lemmas = slices.Concat(proof.Lemmas, closed)
	return proof, err
}
