package backward

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/core/oracle"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

var errInstanceTooSmall = errors.New("the instance has too few users")

// knownStates keeps the oracle, which is made when it is first needed after an edit.
type knownStates struct {
	oracle  *oracle.Oracle
	current bool // the oracle is for the system as it is now
	copies  int  // of each class in the instance, less one
	// subject is what every goal asks of a user and no rule changes. A candidate keeps
	// it, so that the states of users whom the goal is not about need not be explored.
	subject logic.Conjunction
	hints   *logic.Index[*logic.Cube]
	trial   *node // room for a candidate that is not yet in B
	// abandoned is set when known states have filled their memory. Exact cubes then take over.
	abandoned bool
}

func (s *search) suggest(cubes []logic.Cube) {
	s.hints = logic.NewIndex[*logic.Cube](s.system.Lits())
	for i, cube := range cubes {
		if len(cube) == 1 && isConjunction(s.system, cube[0]) {
			s.hints.Add(cube, &cubes[i])
		}
	}
}

// consult sees that the oracle is for the system as it is now.
func (s *search) consult(ctx context.Context) error {
	if s.current {
		return nil
	}
	config := oracle.Config{System: s.system, ByEffect: s.byEffect, Holders: s.holders, Asked: bitset.New[logic.Lit](s.system.Lits()), Work: &s.work}
	if s.Instance {
		if config.Instance = system.Together(s.system, s.copies+1); len(config.Instance) > oracle.MaxUsers {
			return errInstanceTooSmall
		}
	}
	for _, n := range s.nodes {
		for i := 0; i < len(n.cube) && !n.removed; i++ {
			config.Asked.AddAll(n.cube[i])
		}
	}
	fresh := oracle.New(config)
	if s.oracle != nil {
		recalled, err := fresh.Recall(ctx, s.oracle)
		if err != nil {
			return err
		}
		s.result.Reused += recalled
	}
	s.oracle, s.current = fresh, true
	s.subject = system.Subject(s.system.Goals, s.byEffect)
	return nil
}

// coverByCandidate covers a cube that no known state satisfies by a candidate. From a cube that
// one does satisfy it steps forward instead, unless that cube is to be kept as an exact one.
func (s *search) coverByCandidate(ctx context.Context, way step, cube logic.Cube) (settled bool, err error) {
	if s.abandoned {
		return false, nil
	}
	if err := s.consult(ctx); err != nil {
		return false, err
	}
	state, unsatisfied := s.ask(way, cube)
	switch {
	case unsatisfied != nil:
		return true, s.propose(way, unsatisfied)
	case way.parent == nil:
		run, found := s.oracle.Run(state, cube[0])
		if found {
			s.reached(run)
		}
		return found, nil
	case way.parent.kind == exact:
		return false, nil
	}
	return true, s.stepForward(way, cube, state)
}

// ask finds a known state from which the step can be taken, or else a cube that the step needs and no known state satisfies.
func (s *search) ask(way step, cube logic.Cube) (state oracle.State, unsatisfied logic.Cube) {
	if way.parent != nil && !s.oracle.HasAdministrator(way.action.id) {
		return oracle.None, logic.Cube{way.action.Admin}
	}
	// With unlimited copies of each class, the users of a cube need not share a state.
	size := 1
	if s.Instance {
		size = len(cube)
	}
	for ; len(cube) > 0; cube = cube[size:] {
		if state = s.oracle.Satisfying(cube[:size]); state == oracle.None {
			return state, cube[:size]
		}
	}
	return state, nil
}

// propose covers the step by a generalisation of a cube that no known state satisfies.
func (s *search) propose(way step, unsatisfied logic.Cube) error {
	switch cube := s.generalize(unsatisfied); {
	case !s.isInitial(cube):
		return s.tryCandidate(way, cube)
	case s.Instance:
		// Users outside the instance satisfy it, so the instance must grow.
		s.copies, s.current = s.copies+1, false
		s.offer(way)
	case s.oracle.Admit(unsatisfied[0]) || s.oracle.Admit(cube[0]):
		s.offer(way)
	default:
		return &evidence.SelfCheckError{Err: errors.New("an initial state is not among the known states")}
	}
	return nil
}

func (s *search) generalize(cube logic.Cube) logic.Cube {
	if s.hints != nil {
		if hint, found := s.hints.Subsumer(cube); found && s.oracle.Knows((*hint)[0]) && s.oracle.Satisfying(*hint) == oracle.None {
			s.result.Reused++
			return *hint
		}
	}
	if s.Instance {
		return s.oracle.Generalize(cube, nil)
	}
	return s.oracle.Generalize(cube, s.subject)
}

func (s *search) isInitial(cube logic.Cube) bool {
	return !slices.ContainsFunc(cube, func(c logic.Conjunction) bool { return !s.holders.Any(c) }) &&
		(len(cube) == 1 || cube.Match(s.system.Classes) != nil)
}

// tryCandidate looks first for a pre-image that refutes the candidate, as most have, and which spares putting it into B.
// Failing that it covers the step, and the pre-image that seems nearest to a known state has the next turn.
func (s *search) tryCandidate(covered step, cube logic.Cube) error {
	if s.trial == nil {
		s.trial = &node{}
	}
	n, older := s.trial, len(s.obligations)
	*n = node{cube: cube, kind: candidate}
	s.result.NewCubes++
	s.expand(n)
	ways := s.obligations[older:]
	nearest, least := len(ways)-1, oracle.Distance(math.MaxInt64)
	for i, way := range ways {
		cube, possible := s.cubeIn(&s.inHand, way)
		if !possible {
			continue
		}
		if state, unsatisfied := s.ask(way, cube); unsatisfied == nil {
			s.obligations, n.removed = s.obligations[:older], true
			err := s.stepForward(way, cube, state)
			s.offer(covered)
			return err
		}
		if distance := s.oracle.Distance(cube); distance <= least {
			nearest, least = i, distance
		}
	}
	if last := len(ways) - 1; last > 0 {
		ways[nearest], ways[last] = ways[last], ways[nearest]
	}
	s.trial = nil
	s.insert(n)
	s.setAside(covered, n)
	return nil
}

// stepForward takes the step from a known state, and removes the candidates that the new state refutes, its parent among them.
func (s *search) stepForward(way step, cube logic.Cube, from oracle.State) error {
	if s.oracle.Full() {
		return s.abandonCandidates()
	}
	reached, changed := s.oracle.Advance(from, cube, way.action.id, way.binding)
	for _, l := range changed {
		nodes := s.with(l)
		s.work += work.Counter(4 * len(nodes) * len(cube))
		for _, n := range nodes {
			if n.kind == candidate && !n.removed && s.oracle.Satisfies(reached, n.cube) {
				s.remove(n)
			}
		}
	}
	s.remove(way.parent)
	return nil
}

func (s *search) abandonCandidates() error {
	for _, n := range s.nodes {
		if n.kind == candidate {
			s.remove(n)
		}
	}
	s.oracle, s.current = nil, false
	if s.Instance {
		return errInstanceTooSmall
	}
	s.abandoned = true
	return nil
}
