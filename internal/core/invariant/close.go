package invariant

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// Excluder returns a part of the conjunction that no user can ever satisfy, if it knows one.
// It is closed when, for each part it returns, it also excludes the part's pre-image
// under each rule, or else that rule's administrator condition.
type Excluder func(logic.Conjunction) (part logic.Conjunction, excluded bool)

// Close returns inductive lemmas that exclude the given conjunctions, using no more of a closed excluder than it needs.
func Close(ctx context.Context, s *logic.System, conjunctions []logic.Conjunction, excluder Excluder) ([]logic.Cube, error) {
	var lemmas []logic.Cube
	index, byEffect := logic.NewIndex[struct{}](s.Lits()), system.ByEffect(s)
	exclude := func(c logic.Conjunction) bool {
		if _, found := index.Subsumer(logic.Cube{c}); found {
			return true
		}
		part, excluded := excluder(c)
		if excluded {
			lemmas = append(lemmas, logic.Cube{slices.Clone(part)})
			index.Add(lemmas[len(lemmas)-1], struct{}{})
		}
		return excluded
	}
	closed := !slices.ContainsFunc(conjunctions, func(c logic.Conjunction) bool { return !exclude(c) })
	var regression logic.Regression
	var done work.Counter
	for i := 0; closed && i < len(lemmas); i++ {
		if err := done.Poll(ctx); err != nil {
			return nil, err
		}
		for _, l := range lemmas[i][0] {
			for _, id := range byEffect.Of(l) {
				before, possible := regression.Pre(&s.Rules[id], lemmas[i], logic.Binding{Admin: logic.Unbound})
				closed = closed && (!possible || exclude(before[0]) || exclude(s.Rules[id].Admin))
				done += 100
			}
		}
	}
	if !closed {
		return nil, &evidence.SelfCheckError{Err: errors.New("an invariant is not closed under the rules")}
	}
	return lemmas, nil
}
