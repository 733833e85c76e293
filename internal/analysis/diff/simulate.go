package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/logic"
)

const (
	runsPerFind  = 24 // random runs that may be spent for each one that reaches a new goal
	maxSweeps    = 4
	maxRunLength = 4096
)

// simulator makes runs of one side, and records each goal that the representative of a class reaches on the way.
type simulator struct {
	*slicedSide
	walker   *probing.Walker
	watchers [][]goalID // by literal: the goals that may become true when it does

	class   *class
	subject probing.Mover // the class's representative
	left    int           // how many of its goals are still pending
}

func newSimulator(side *slicedSide, goals []goalID) *simulator {
	s := &simulator{slicedSide: side, walker: probing.NewWalker(side.model, side.relevant.Rules.Has), watchers: make([][]goalID, side.model.Lits())}
	for _, g := range goals {
		side.model.Support(func(l logic.Lit) {
			if watchers := s.watchers[l]; len(watchers) == 0 || watchers[len(watchers)-1] != g {
				s.watchers[l] = append(watchers, g)
			}
		}, side.disjuncts[g]...)
	}
	s.walker.OnStep = func(mover probing.Mover, effect logic.Lit) {
		if mover.User == s.subject.User {
			s.observe(s.watchers[effect])
		}
	}
	return s
}

// begin starts a run for the class, and reports whether it has anything to find.
func (s *simulator) begin(c *class) bool {
	s.walker.Restart()
	if s.class, s.left = c, s.pending(c).Count(); s.left > 0 {
		s.subject = s.walker.Mover(s.representative(c))
	}
	return s.left > 0
}

// checkInitial records the goals that each class satisfies before any step.
func (s *simulator) checkInitial(ctx context.Context, classes []*class) {
	for _, c := range classes {
		if ctx.Err() == nil && s.begin(c) {
			s.observe(slices.Collect(s.pending(c).All()))
		}
	}
}

// observe records those of the goals that the subject now satisfies.
func (s *simulator) observe(goals []goalID) {
	now := s.model.Valuation(s.subject.State)
	for _, g := range goals {
		if s.isPending(s.class, g) && slices.ContainsFunc(s.disjuncts[g], now.Satisfies) {
			s.reach(s.class, g, slices.Clip(s.walker.Steps))
			s.left--
		}
	}
}

// simulate makes random runs for the classes, each after the prefix, for as long as that pays.
func (s *simulator) simulate(ctx context.Context, classes []*class, prefix template, credit int) {
	proceed := func(probing.Mover) bool { return s.left > 0 && len(s.walker.Steps) < maxRunLength }
	for classes = s.withPending(classes); credit > 0 && len(classes) > 0 && !s.cheaperByGoal(classes); classes = s.withPending(classes) {
		earned := 0
		for _, c := range classes {
			if ctx.Err() != nil {
				return
			}
			s.begin(c)
			before := s.left
			s.follow(prefix)
			if s.walker.Walk([]probing.Mover{s.subject}, maxSweeps, proceed); s.left < before {
				earned += runsPerFind
			}
		}
		credit = min(credit+earned-len(classes), runsPerFind)
	}
}
