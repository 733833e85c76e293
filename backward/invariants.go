package backward

import (
	"context"
	"iter"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// mutexes keeps the table of literals, and pairs of literals, that no user can ever satisfy.
type mutexes struct {
	table invariant.Mutexes
	valid bool           // the table is true once it has taken in the rules of fresh
	fresh []logic.RuleID // added since it was last brought up to date
	stale bool           // rules have been deleted since it was computed, so more may be true
}

// worthRecomputing is how many cubes a resumed search makes before it pays for a stronger table.
const worthRecomputing = 16

// coverByInvariant covers a cube by a part of it that no reachable state satisfies, if an invariant shows one.
func (s *search) coverByInvariant(ctx context.Context, way step, cube logic.Cube) (settled bool, err error) {
	if err := s.updateMutexes(ctx, false); err != nil {
		return false, err
	}
	if way.isVoid() {
		return true, nil // its parent was an invariant no longer
	}
	part := s.excludedPart(way, cube)
	if part == nil && s.stale && (way.parent == nil || s.result.NewCubes >= worthRecomputing) {
		if err := s.updateMutexes(ctx, true); err != nil {
			return false, err
		}
		part = s.excludedPart(way, cube)
	}
	if part == nil {
		return false, nil
	}
	n := s.add(part, excluded)
	s.invariants = append(s.invariants, n)
	s.setAside(way, n)
	return true, nil
}

func (s *search) excludedPart(way step, cube logic.Cube) logic.Cube {
	if len(cube) > 1 || len(s.system.Classes) == 0 {
		if users := system.Population(s.system); len(cube) > users {
			return make(logic.Cube, users+1)
		}
	}
	for c := range way.conjunctions(cube) {
		s.work += work.Counter(10 + len(c)*len(c)/2)
		if part, found := s.table.Excludes(c); found {
			return logic.Cube{slices.Clone(part)}
		}
	}
	return nil
}

// conjunctions yields what single users must satisfy for the step to be taken from its cube. The administrator
// condition comes first, since a lemma against that serves many steps.
func (way step) conjunctions(cube logic.Cube) iter.Seq[logic.Conjunction] {
	return func(yield func(logic.Conjunction) bool) {
		if way.parent != nil && len(way.action.Admin) > 0 && !yield(way.action.Admin) {
			return
		}
		for _, c := range cube {
			if !yield(c) {
				return
			}
		}
	}
}

// updateMutexes makes the table true of the system as it is now, and removes the lemmas that it no longer vouches for.
func (s *search) updateMutexes(ctx context.Context, recompute bool) (err error) {
	m := &s.mutexes
	switch {
	case m.valid && !recompute && len(m.fresh) == 0:
		return nil
	case m.valid && !recompute && m.table.HasPairs():
		err = m.table.Extend(ctx, s.system, m.fresh)
	default:
		err, m.stale, s.costs = m.table.Recompute(ctx, s.system), false, nil
	}
	if m.valid, m.fresh = err == nil, m.fresh[:0]; err != nil {
		return err
	}
	for _, n := range s.nodes {
		if n.kind == excluded && len(n.cube[0]) > 0 {
			if _, still := m.table.Excludes(n.cube[0]); !still {
				s.remove(n)
			}
		}
	}
	return nil
}
