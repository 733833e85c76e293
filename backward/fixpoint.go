package backward

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// Subsumption alone makes the search end. The solver finds the cubes that
// only several others cover together, and is asked where that is cheap.
const (
	recentCubes    = 64 // how many of the newest cubes may take part
	maxSolverUsers = 3
)

// covered is a cube that adds nothing to B while all of by are in it.
type covered struct {
	step
	by []*node
}

func (s *search) setAside(way step, by []*node) {
	if len(by) > 1 || by[0] != way.parent {
		s.covered = append(s.covered, covered{way, by})
	}
}

// coveredBy is the check of P ∧ ¬B. It returns kept cubes that together cover c, or nil.
func (s *search) coveredBy(ctx context.Context, c logic.Cube) ([]*node, error) {
	by := s.kept
	if !s.plain {
		if n, found := s.index.Subsumer(c); found {
			return []*node{n}, nil
		}
		if len(c) > maxSolverUsers {
			return nil, nil
		}
		by = s.sieve.relevant(c, by[max(0, len(by)-recentCubes):], s.system.Lits())
	}
	if len(by) == 0 {
		return nil, nil
	}
	cubes := make([]logic.Cube, len(by))
	for i, n := range by {
		cubes[i] = n.cube
	}
	s.effort.solverCalls++
	if isCovered, err := s.solver.Covered(ctx, c, cubes); !isCovered {
		return nil, err
	}
	return slices.Clone(by), nil
}

// sieve drops the cubes that cannot help to cover a given one.
type sieve struct {
	users []system.LitSet // the given cube's conjunctions
	open  system.LitSet   // the literals that remaining cubes ask of a user, and the given one does not settle
	next  system.LitSet
	nodes []*node
}

// relevant is pure literal elimination: when no cube asks for the opposite of an open
// literal, a counter-model may make it false. The result is valid until the next call.
func (v *sieve) relevant(c logic.Cube, nodes []*node, lits int) []*node {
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
	v.nodes = append(v.nodes[:0], nodes...)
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

// mayFit reports whether each conjunction may be met by one of the users, and notes the literals that this leaves open.
func (v *sieve) mayFit(c logic.Cube, users []system.LitSet, first bool) bool {
	if len(c) > len(users) {
		return false
	}
	for _, conjunction := range c {
		fits := false
		for _, user := range users {
			if v.mayMeet(user, conjunction, first) {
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

func (v *sieve) mayMeet(user system.LitSet, conjunction logic.Conjunction, first bool) bool {
	for _, l := range conjunction {
		if user.Has(l.Not()) || !first && !user.Has(l) && !v.open.Has(l.Not()) {
			return false
		}
	}
	return true
}

func (v *sieve) noteOpen(user system.LitSet, conjunction logic.Conjunction) {
	for _, l := range conjunction {
		if !user.Has(l) {
			v.next.Add(l)
		}
	}
}
