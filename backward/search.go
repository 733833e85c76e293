package backward

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/solver"
)

// step names a cube by its decoration: it is the pre-image of the parent under an action.
// With no parent, it is the goal whose index is binding.User.
type step struct {
	parent  *node
	action  *action
	binding logic.Binding
}

// node is a cube of B. The actions from it up to a goal are its decoration.
type node struct {
	step
	cube    logic.Cube
	removed bool // by Filter
}

// search is the state of iBR. Every goal, and every pre-image of a kept cube, is in exactly
// one of kept, frontier, covered and pruned. So an empty frontier is a fix-point. The context
// and the solver are only consulted where that is true, and so an error loses nothing.
type search struct {
	system *logic.System
	solver solver.Solver
	plain  bool
	rules  rulebook
	bounds bounds
	costs  *costs // made on the first use

	kept      []*node // B, parents first
	index     *logic.Index[*node]
	unchecked []*node  // kept cubes that the initial state may meet
	frontier  frontier // P
	covered   []covered
	pruned    pruned

	started    bool
	pending    pending
	effort     effort
	regression logic.Regression
	sieve      sieve
}

// effort counts what has been done for the current answer.
type effort struct {
	solverCalls int
	added       int  // cubes
	resurveyed  bool // the bounds were worked out again
}

func newSearch(s *logic.System, achievers func(logic.Lit) []logic.RuleID, checks solver.Solver, plain bool) *search {
	return &search{
		system: s, solver: checks, plain: plain,
		rules:  rulebook{system: s, achievers: achievers, trusting: !plain},
		index:  logic.NewIndex[*node](s.Lits()),
		bounds: bounds{system: s, achievers: achievers},
		pruned: pruned{byPart: map[string]*group{}},
	}
}

// solve returns a run to the goal, or nil if there is none. It goes on from wherever it last stopped.
func (s *search) solve(ctx context.Context) (*run, error) {
	if err := s.catchUp(ctx); err != nil {
		return nil, err
	}
	for {
		start, seats, err := s.reachBack(ctx)
		if start == nil {
			return nil, err
		}
		found, unmet := s.replay(start, seats)
		if len(unmet) == 0 {
			return found, nil
		}
		s.distrust(unmet)
	}
}

// reachBack is the loop of BR, one cube at a time. It stops at a kept cube that the initial state meets, or at a fix-point.
func (s *search) reachBack(ctx context.Context) (*node, []logic.ClassID, error) {
	for {
		if err := s.sharpen(ctx); err != nil {
			return nil, nil, err
		}
		if start, seats, err := s.meetInitial(ctx); start != nil || err != nil {
			return start, seats, err
		}
		if s.frontier.empty() {
			return nil, nil, nil
		}
		if err := s.advance(ctx); err != nil {
			return nil, nil, err
		}
	}
}

// advance takes the best cube of P and, unless it adds nothing to B, moves it there.
func (s *search) advance(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	next := s.frontier.pop()
	cube, possible := s.cubeOf(next)
	if !possible || s.pruneByPairs(next, cube) {
		return nil
	}
	by, err := s.coveredBy(ctx, cube)
	switch {
	case err != nil:
		s.frontier.push(next, 0)
	case by != nil:
		s.setAside(next, by)
	case s.pruneByDeadlock(next, cube):
	case s.pending.filter:
		// B no longer proves anything as it is, so Filter cannot be put off further.
		s.frontier.push(next, 0)
		s.filter()
	default:
		s.keep(&node{step: next, cube: cube.Clone()})
	}
	return err
}

// keep is B ← B ∨ n; P ← P ∨ Pre(Tr, n).
func (s *search) keep(n *node) {
	s.kept, s.unchecked = append(s.kept, n), append(s.unchecked, n)
	s.index.Add(n.cube, n)
	s.effort.added++
	s.guide().focusOn(n)
	for user, conjunction := range n.cube {
		if slices.ContainsFunc(n.cube[:user], func(twin logic.Conjunction) bool { return slices.Equal(twin, conjunction) }) {
			continue
		}
		for _, l := range conjunction {
			for _, id := range s.rules.achievers(l) {
				s.regress(n, user, s.rules.action(id))
			}
		}
	}
}

// regress adds to P the ways in which an action on one of n's users leads into n.
func (s *search) regress(n *node, user int, a *action) {
	way := step{n, a, logic.Binding{User: int32(user), Admin: logic.Unbound}}
	before, possible := s.cubeOf(way)
	if !possible {
		return
	}
	if a.trusted || slices.ContainsFunc(before, a.Admin.Subsumes) {
		s.offer(way)
		return
	}
	for admin := range int32(len(n.cube) + 1) {
		way.binding.Admin = admin
		s.offer(way)
	}
}

// offer adds a cube to P, unless it is plainly of no use.
func (s *search) offer(way step) {
	if cube, possible := s.cubeOf(way); possible && !s.pruneByPairs(way, cube) {
		s.frontier.push(way, s.guide().estimate(way, cube))
	}
}

// cubeOf reports false for a contradiction, and for an action that has been withdrawn. The cube is valid until the next call.
func (s *search) cubeOf(way step) (logic.Cube, bool) {
	switch {
	case way.parent == nil:
		return logic.Cube{s.system.Goals[way.binding.User]}, true
	case way.action.withdrawn:
		return nil, false
	}
	return s.regression.Pre(&way.action.Rule, way.parent.cube, way.binding)
}

// meetInitial is the check of In ∧ P. A cube that passes stays unchecked, to be found again.
func (s *search) meetInitial(ctx context.Context) (*node, []logic.ClassID, error) {
	for len(s.unchecked) > 0 {
		n := s.unchecked[len(s.unchecked)-1]
		if s.plain || s.bounds.eachIsMet(n.cube) {
			if s.pending.filter {
				s.filter() // its decoration may use a rule that is gone
				continue
			}
			s.effort.solverCalls++
			if seats, err := s.solver.Initial(ctx, n.cube, s.system.Classes); err != nil {
				return nil, nil, err
			} else if seats != nil {
				return n, seats, nil
			}
		}
		s.unchecked = s.unchecked[:len(s.unchecked)-1]
	}
	return nil, nil, nil
}
