package invariant

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
)

// Oracle returns a part of the cube that no user can ever meet, if it knows one.
// It is closed when, for each part it returns, it also excludes whatever leads
// into that part by one rule, or else that rule's administrator condition.
type Oracle func(system.Cube) (part system.Cube, excluded bool)

// notClosed is the error for an oracle that did not exclude something that it had to.
func notClosed() error {
	return &engine.SelfCheckError{Err: errors.New("an invariant is not closed under the rules")}
}

// Close returns closed lemmas that exclude the given cubes, using no more of a closed oracle than it needs.
func Close(ctx context.Context, s *system.System, cubes []system.Cube, oracle Oracle) ([]system.Pattern, error) {
	return CloseBy(ctx, s, s.ByEffect().Of, cubes, oracle)
}

// CloseBy is [Close] for a caller who has the rules of s by their effect.
func CloseBy(ctx context.Context, s *system.System, achievers system.Achievers, cubes []system.Cube, oracle Oracle) ([]system.Pattern, error) {
	return closePatterns(ctx, s, achievers, cubes, oracle.forPatterns)
}

// PatternOracle is an [Oracle] for several users at once.
type PatternOracle func(system.Pattern) (part system.Pattern, excluded bool)

func (o Oracle) forPatterns(pattern system.Pattern) (system.Pattern, bool) {
	for _, cube := range pattern {
		if part, excluded := o(cube); excluded {
			return system.Pattern{part}, true
		}
	}
	return nil, false
}

// Prove gathers the lemmas that exclude the goals of s, from an oracle that is
// closed together with pairs, which may be nil, and with the number of users.
func Prove(ctx context.Context, s *system.System, achievers system.Achievers, pairs *Pairs, oracle PatternOracle) (*system.Proof, error) {
	users := s.Population()
	lemmas, err := closePatterns(ctx, s, achievers, s.Goals, func(pattern system.Pattern) (system.Pattern, bool) {
		if len(pattern) > users {
			return make(system.Pattern, users+1), true
		}
		if pairs != nil {
			if part, excluded := Oracle(pairs.Excludes).forPatterns(pattern); excluded {
				return part, true
			}
		}
		return oracle(pattern)
	})
	if err != nil {
		return nil, err
	}
	holders := s.Holders()
	if slices.ContainsFunc(lemmas, func(lemma system.Pattern) bool { return holders.Meets(s, lemma) }) {
		return nil, &engine.SelfCheckError{Err: errors.New("an invariant is false at the start")}
	}
	return &system.Proof{Lemmas: lemmas}, nil
}

func closePatterns(ctx context.Context, s *system.System, achievers system.Achievers, cubes []system.Cube, oracle PatternOracle) ([]system.Pattern, error) {
	store := NewStore(s.Lits())
	exclude := func(pattern system.Pattern) bool {
		if store.Excludes(pattern) {
			return true
		}
		part, excluded := oracle(pattern)
		if excluded {
			store.Add(part)
		}
		return excluded
	}
	for _, c := range cubes {
		if !exclude(system.Pattern{c}) {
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
