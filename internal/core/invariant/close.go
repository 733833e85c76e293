package invariant

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
)

// Oracle returns a part of the conjunction that no user can ever meet, if it knows one.
// It is closed when, for each part it returns, it also excludes whatever leads
// into that part by one rule, or else that rule's administrator condition.
type Oracle func(logic.Conjunction) (part logic.Conjunction, excluded bool)

// notClosed is the error for an oracle that did not exclude something that it had to.
func notClosed() error {
	return &evidence.SelfCheckError{Err: errors.New("an invariant is not closed under the rules")}
}

// Close returns closed lemmas that exclude the given conjunctions, using no more of a closed oracle than it needs.
func Close(ctx context.Context, s *logic.System, conjunctions []logic.Conjunction, oracle Oracle) ([]logic.Cube, error) {
	return CloseBy(ctx, s, system.ByEffect(s).Of, conjunctions, oracle)
}

// CloseBy is [Close] for a caller who has the rules of s by their effect.
func CloseBy(ctx context.Context, s *logic.System, achievers system.Achievers, conjunctions []logic.Conjunction, oracle Oracle) ([]logic.Cube, error) {
	return closeCubes(ctx, s, achievers, conjunctions, oracle.forCubes)
}

// CubeOracle is an [Oracle] for several users at once.
type CubeOracle func(logic.Cube) (part logic.Cube, excluded bool)

func (o Oracle) forCubes(cube logic.Cube) (logic.Cube, bool) {
	for _, conjunction := range cube {
		if part, excluded := o(conjunction); excluded {
			return logic.Cube{part}, true
		}
	}
	return nil, false
}

// Prove gathers the lemmas that exclude the goals of s, from an oracle that is
// closed together with pairs, which may be nil, and with the number of users.
func Prove(ctx context.Context, s *logic.System, achievers system.Achievers, pairs *Mutexes, oracle CubeOracle) (*system.Proof, error) {
	users := system.Population(s)
	lemmas, err := closeCubes(ctx, s, achievers, s.Goals, func(cube logic.Cube) (logic.Cube, bool) {
		if len(cube) > users {
			return make(logic.Cube, users+1), true
		}
		if pairs != nil {
			if part, excluded := Oracle(pairs.Excludes).forCubes(cube); excluded {
				return part, true
			}
		}
		return oracle(cube)
	})
	if err != nil {
		return nil, err
	}
	holders := system.NewHolders(s)
	if slices.ContainsFunc(lemmas, func(lemma logic.Cube) bool { return holders.Satisfies(s, lemma) }) {
		return nil, &evidence.SelfCheckError{Err: errors.New("an invariant is false at the start")}
	}
	return &system.Proof{Lemmas: lemmas}, nil
}

func closeCubes(ctx context.Context, s *logic.System, achievers system.Achievers, conjunctions []logic.Conjunction, oracle CubeOracle) ([]logic.Cube, error) {
	store := NewStore(s.Lits())
	exclude := func(cube logic.Cube) bool {
		if store.Excludes(cube) {
			return true
		}
		part, excluded := oracle(cube)
		if excluded {
			store.Add(part)
		}
		return excluded
	}
	for _, c := range conjunctions {
		if !exclude(logic.Cube{c}) {
			return nil, notClosed()
		}
	}
	for i := 0; i < len(store.Lemmas); i++ {
		if i%64 == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
		for before := range store.Lemmas[i].Predecessors(s, achievers) {
			if !exclude(before) {
				return nil, notClosed()
			}
		}
	}
	return store.Lemmas, nil
}
