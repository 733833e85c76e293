package invariant

import (
	"context"
	"errors"

	"github.com/rolereach/rolereach/internal/system"
)

// Oracle returns a part of the cube that no user can ever meet, if it knows one.
// It is closed when, for each part it returns, it also excludes whatever leads
// into that part by one rule, or else that rule's administrator condition.
type Oracle func(system.Cube) (part system.Cube, excluded bool)

// ErrNotClosed means that an oracle did not exclude a cube that it had to.
var ErrNotClosed = errors.New("an invariant is not closed under the rules")

// Close returns closed lemmas that exclude the given cubes, using no more of a closed oracle than it needs.
func Close(ctx context.Context, s *system.System, cubes []system.Cube, oracle Oracle) ([]system.Pattern, error) {
	return CloseBy(ctx, s, s.ByEffect().Of, cubes, oracle)
}

// CloseBy is [Close] for a caller who has the rules of s by their effect.
func CloseBy(ctx context.Context, s *system.System, achievers system.Achievers, cubes []system.Cube, oracle Oracle) ([]system.Pattern, error) {
	store := NewStore(s.Lits())
	exclude := func(either ...system.Cube) bool {
		for _, c := range either {
			if _, known := store.Excludes(c); known {
				return true
			}
		}
		for _, c := range either {
			if part, excluded := oracle(c); excluded {
				store.Add(part)
				return true
			}
		}
		return false
	}
	for _, c := range cubes {
		if !exclude(c) {
			return nil, ErrNotClosed
		}
	}
	var lemmas []system.Pattern
	for i := 0; i < len(store.Cubes); i++ {
		if i%64 == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
		lemma := store.Cubes[i]
		lemmas = append(lemmas, system.Pattern{lemma})
		for _, l := range lemma {
			for _, id := range achievers(l) {
				if before, possible := lemma.Regress(&s.Rules[id]); possible && !exclude(before, s.Rules[id].Admin) {
					return nil, ErrNotClosed
				}
			}
		}
	}
	return lemmas, nil
}
