package backward

import (
	"context"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// Subsumption alone makes the search end. The solver finds the cubes that
// only several others cover together, and is asked where that is cheap.
const (
	recentCubes    = 64 // how many of the newest cubes may take part
	maxSolverUsers = 3
)

// subsumer is a cube of B that alone covers the step: by subsuming its cube, or an administrator condition that the cube leaves out.
func (s *search) subsumer(way step, c logic.Cube) *node {
	s.work += work.Counter(100 * len(c) * len(c))
	n, found := s.index.Subsumer(c)
	if !found && way.parent != nil && way.binding.Admin == logic.Unbound && len(way.action.Admin) > 0 && !s.holders.Any(way.action.Admin) {
		n, _ = s.index.Subsumer(logic.Cube{way.action.Admin})
	}
	return n
}

// coveredBy is the check of P ∧ ¬B. It returns cubes of B that together cover c, or nil.
func (s *search) coveredBy(ctx context.Context, c logic.Cube) ([]*node, error) {
	var by []*node
	if s.Plain {
		s.nodes = slices.DeleteFunc(s.nodes, isRemoved)
		by = s.nodes
	} else if len(c) <= maxSolverUsers {
		s.work += 20 * recentCubes
		by = s.filter.relevant(c, s.nodes[max(0, len(s.nodes)-recentCubes):], s.system.Lits())
	}
	if len(by) == 0 && !s.Plain {
		return nil, nil
	}
	cubes := make([]logic.Cube, len(by))
	for i, n := range by {
		cubes[i] = n.cube
	}
	s.result.SolverCalls++
	core, err := s.Solver.Covered(ctx, c, cubes)
	if err != nil {
		return nil, err
	}
	var covering []*node
	for _, i := range core {
		if i < 0 || i >= len(by) {
			return nil, fmt.Errorf("the solver's core names cube %d of %d", i, len(by))
		}
		covering = append(covering, by[i])
	}
	return covering, nil
}

// pureLiterals drops the cubes that cannot help to cover a given one.
type pureLiterals struct {
	users []system.LitSet // the given cube's conjunctions
	open  system.LitSet   // the literals that remaining cubes ask of a user, and the given one does not settle
	next  system.LitSet
	nodes []*node
}

// relevant is pure literal elimination: when no cube asks for the opposite of an open
// literal, a counter-model may make it false. The result is valid until the next call.
func (v *pureLiterals) relevant(c logic.Cube, nodes []*node, lits int) []*node {
	if v.open == nil {
		v.open, v.next = bitset.New[logic.Lit](lits), bitset.New[logic.Lit](lits)
	}
	for i, conjunction := range c {
		if i == len(v.users) {
			v.users = append(v.users, bitset.New[logic.Lit](lits))
		}
		clear(v.users[i])
		v.users[i].AddAll(conjunction)
	}
	v.nodes = slices.DeleteFunc(append(v.nodes[:0], nodes...), isRemoved)
	for first := true; len(v.nodes) > 0; first = false {
		before := len(v.nodes)
		clear(v.next)
		v.nodes = slices.DeleteFunc(v.nodes, func(n *node) bool { return !v.mayFit(n.cube, v.users[:len(c)], first) })
		if v.open, v.next = v.next, v.open; !first && len(v.nodes) == before {
			break
		}
	}
	return v.nodes
}

// mayFit reports whether each conjunction may be satisfied by one of the users, and notes the literals that this leaves open.
func (v *pureLiterals) mayFit(c logic.Cube, users []system.LitSet, first bool) bool {
	if len(c) > len(users) {
		return false
	}
	for _, conjunction := range c {
		fits := false
		for _, user := range users {
			if v.maySatisfy(user, conjunction, first) {
				fits = true
				v.noteOpen(user, conjunction)
			}
		}
		if !fits {
			return false
		}
	}
	return true
}

func (v *pureLiterals) maySatisfy(user system.LitSet, conjunction logic.Conjunction, first bool) bool {
	for _, l := range conjunction {
		if user.Has(l.Not()) || !first && !user.Has(l) && !v.open.Has(l.Not()) {
			return false
		}
	}
	return true
}

func (v *pureLiterals) noteOpen(user system.LitSet, conjunction logic.Conjunction) {
	for _, l := range conjunction {
		if !user.Has(l) {
			v.next.Add(l)
		}
	}
}
