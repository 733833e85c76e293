package backward

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// search is the state of iBR. Every goal, and every pre-image of an expanded cube of B, is in B,
// is covered by cubes of B, or waits in P. So when nothing waits, B is a fix-point. The context
// and the solver are only consulted where that is true, and so an error loses nothing.
type search struct {
	Options
	system   *logic.System
	byEffect *system.RuleIndex
	holders  *system.Holders

	nodeSet // B

	// P, in the order of its turns. Candidates are settled depth first, before any exact cube
	// may rely on them. Invariants are true, so only a proof needs their pre-images.
	obligations []step // the goals, and pre-images of lemmas
	frontier    frontier
	invariants  []*node // not yet expanded

	unchecked []*node // exact cubes that the initial state may satisfy

	actions
	mutexes
	knownStates
	pending

	result      Result
	interrupted bool         // result counts work towards an answer that has not been given yet
	moves       []logic.Move // of result.Run, while that is still a run
	work        work.Counter
	costs       *costs // made on the first use
	regression  logic.Regression
	inHand      logic.Regression // holds the cube that was taken from P, while others are reopened
	filter      pureLiterals
}

func newSearch(s *logic.System, options Options) *search {
	b := &search{Options: options, system: s, byEffect: system.ByEffect(s), holders: system.NewHolders(s)}
	b.init(s.Lits())
	for goal := range int32(len(s.Goals)) {
		b.offer(step{binding: logic.Binding{User: goal}})
	}
	slices.Reverse(b.obligations)
	return b
}

func (s *search) solve(ctx context.Context) (Result, error) {
	if s.moves != nil {
		s.result.NewCubes, s.result.SolverCalls, s.result.Reused = 0, 0, s.result.Cubes+s.result.States
		return s.result, nil
	}
	if !s.interrupted {
		s.result = Result{Reused: s.live}
	}
	if err := s.catchUp(); err != nil {
		return Result{}, err
	}
	err := ctx.Err()
	if err == nil {
		err = s.reachBack(ctx)
	}
	if err == nil {
		s.collect()
	}
	if s.result.Cubes = s.live; s.current {
		s.result.States = s.oracle.Size()
	}
	if errors.Is(err, errInstanceTooSmall) {
		err = nil
	}
	s.interrupted = err != nil
	return s.result, err
}

// reachBack is the loop of BR, one cube at a time. It stops at a run, or at a fix-point.
func (s *search) reachBack(ctx context.Context) error {
	for s.result.Verdict == policy.Unknown {
		s.work += 100
		err := s.work.Poll(ctx)
		switch {
		case err != nil:
		case len(s.unchecked) > 0:
			err = s.checkInitial(ctx)
		case len(s.obligations) > 0:
			err = s.advance(ctx, pop(&s.obligations))
		case !s.frontier.empty():
			err = s.advance(ctx, s.frontier.pop())
		case len(s.invariants) > 0:
			s.expand(pop(&s.invariants))
		default:
			s.result.Verdict = policy.Unreachable
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func pop[T any](stack *[]T) T {
	last := len(*stack) - 1
	top := (*stack)[last]
	*stack = (*stack)[:last]
	return top
}

// advance accounts for a cube that was taken from P. After an error or a run it is back there.
func (s *search) advance(ctx context.Context, next step) (err error) {
	defer func() {
		if err != nil || s.moves != nil {
			s.offer(next)
		}
	}()
	if next.parent != nil && !s.isNeeded(next.parent) {
		return nil
	}
	cube, possible := s.cubeIn(&s.inHand, next)
	if !possible {
		return nil
	}
	if !s.Plain {
		if settled, err := s.coverCheaply(ctx, next, cube); settled || err != nil {
			return err
		}
	}
	switch by, err := s.coveredBy(ctx, cube); {
	case err != nil:
		return err
	case by != nil:
		s.setAside(next, by...)
	case len(s.withdrawn) > 0:
		// B no longer proves anything as it is, so Filter cannot be put off further.
		s.offer(next)
		s.filterWithdrawn()
	default:
		s.keep(next, cube.Clone())
	}
	return nil
}

// coverCheaply tries what needs no solver: subsumption, then an invariant, then a candidate.
func (s *search) coverCheaply(ctx context.Context, next step, cube logic.Cube) (settled bool, err error) {
	if by := s.subsumer(next, cube); by != nil {
		s.setAside(next, by)
		return true, nil
	}
	if next.parent == nil {
		if err := s.checkGoal(ctx, cube); err != nil || s.moves != nil {
			return true, err
		}
	}
	if settled, err = s.coverByInvariant(ctx, next, cube); settled || err != nil {
		return settled, err
	}
	return s.coverByCandidate(ctx, next, cube)
}

// keep is B ← B ∨ c; P ← P ∨ Pre(Tr, c).
func (s *search) keep(way step, c logic.Cube) {
	n := s.add(c, exact)
	if n.step = way; way.parent != nil {
		way.parent.children, way.action.nodes = append(way.parent.children, n), append(way.action.nodes, n)
	}
	s.unchecked = append(s.unchecked, n)
	s.expand(n)
}

// expand adds the pre-images of n to P.
func (s *search) expand(n *node) {
	if n.removed {
		return
	}
	n.expanded = true
	for user, c := range n.cube {
		if slices.ContainsFunc(n.cube[:user], func(twin logic.Conjunction) bool { return slices.Equal(twin, c) }) {
			continue
		}
		for _, l := range c {
			for _, id := range s.byEffect.Of(l) {
				s.regress(n, user, s.action(id))
			}
		}
	}
}

// regress adds to P the ways in which an action on one of n's users leads into n.
func (s *search) regress(n *node, user int, a *action) {
	way := step{n, a, logic.Binding{User: int32(user), Admin: logic.Unbound}}
	if !s.namesAdministrator(n, a) {
		s.offer(way)
		return
	}
	before, possible := s.cubeOf(way)
	if !possible {
		return
	}
	// A user who satisfies the condition already is the weakest choice.
	if admin := slices.IndexFunc(before, a.Admin.Subsumes); admin >= 0 {
		way.binding.Admin = int32(admin)
		s.offer(way)
		return
	}
	for way.binding.Admin = 0; int(way.binding.Admin) <= len(n.cube); way.binding.Admin++ {
		s.offer(way)
	}
}

// offer adds a cube to P.
func (s *search) offer(way step) {
	s.work += 30
	if !s.Plain && (way.parent == nil || way.parent.kind != exact) {
		s.obligations = append(s.obligations, way)
		return
	}
	switch cube, possible := s.cubeOf(way); {
	case !possible:
	case s.Plain:
		s.frontier.push(way, cost(s.frontier.pushed)) // breadth first
	default:
		s.frontier.push(way, s.estimate(cube))
	}
}

// cubeOf reports false for a contradiction, and for a void step. The cube is valid until the next call.
func (s *search) cubeOf(way step) (logic.Cube, bool) { return s.cubeIn(&s.regression, way) }

func (s *search) cubeIn(r *logic.Regression, way step) (logic.Cube, bool) {
	switch {
	case way.parent == nil:
		return s.system.Goals[way.binding.User:][:1], true
	case way.isVoid():
		return nil, false
	}
	return r.Pre(&way.action.Rule, way.parent.cube, way.binding)
}

// checkGoal is the check of In ∧ G, which comes before a goal is generalised.
func (s *search) checkGoal(ctx context.Context, goal logic.Cube) error {
	match, err := s.initial(ctx, goal)
	if err == nil && match != nil {
		s.reached(nil)
	}
	return err
}

// checkInitial is the check of In ∧ P, for the newest exact cube. One that passes stays unchecked, to be found again.
func (s *search) checkInitial(ctx context.Context) error {
	n := s.unchecked[len(s.unchecked)-1]
	nobody := func(c logic.Conjunction) bool { return !s.holders.Any(c) }
	if n.removed || !s.Plain && slices.ContainsFunc(n.cube, nobody) {
		pop(&s.unchecked)
		return nil
	}
	if len(s.withdrawn) > 0 {
		s.filterWithdrawn() // its decoration may use a rule that is gone
		return nil
	}
	match, err := s.initial(ctx, n.cube)
	if err != nil {
		return err
	}
	if match == nil {
		pop(&s.unchecked)
	} else if run, unmet := s.replay(n, match); len(unmet) > 0 {
		s.refine(unmet)
	} else {
		s.reached(run)
	}
	return nil
}

// initial asks the solver, and refuses a match that is none.
func (s *search) initial(ctx context.Context, c logic.Cube) ([]logic.ClassID, error) {
	s.result.SolverCalls++
	match, err := s.Solver.Initial(ctx, c, s.system.Classes)
	if err == nil && match != nil && !isMatch(match, c, s.system.Classes) {
		return nil, fmt.Errorf("the solver's classes %v do not satisfy the cube %v", match, c)
	}
	return match, err
}

func (s *search) reached(run []logic.Step) {
	s.result.Verdict, s.result.Run, s.moves = policy.Reachable, run, s.system.Moves(run)
}
