package diff

import (
	"context"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
)

const (
	maxBatchGoals = 64 // what random runs miss is mostly impossible, so one proof often decides many goals
	minBatchGoals = 4  // fewer are asked one by one, since a batch can be harder than all its parts
	// firstBudget is counted in work and not in time, so that the runs found do not depend on the machine.
	firstBudget method.Work = 50_000_000
)

// search finds what can be obtained on one side, called here, and not on the other, called there.
type search struct {
	both        *alignment
	options     analysis.Options
	here, there *simulator
	goals       []goalID // those that a difference may affect
	classes     []*class
}

func newSearch(both *alignment, here, there *compiledSide, options analysis.Options) *search {
	affected, every := impactOf(here, there), bitset.New[goalID](both.goals)
	for g, disjuncts := range here.disjuncts {
		if len(disjuncts) > 0 {
			every.Add(goalID(g))
		}
	}
	s := &search{both: both, options: options, goals: slices.Collect(affected.forAltered.All())}
	if slices.ContainsFunc(here.people, func(person personID) bool { return there.users[person] == absent }) {
		s.goals = slices.Collect(every.All())
	}
	if len(s.goals) > 0 {
		s.here, s.there = newSimulator(newSlicedSide(here, true, s.goals), s.goals), newSimulator(newSlicedSide(there, false, s.goals), s.goals)
		s.classes = classify(s.here.slicedSide, s.there.slicedSide, affected, every)
	}
	return s
}

// solve gives each question a small budget of work, and those that stay undecided
// ever larger ones, so that a hard question does not keep the easy ones waiting.
func solve(ctx context.Context, searches ...*search) error {
	searches = slices.DeleteFunc(searches, func(s *search) bool { return len(s.classes) == 0 })
	for _, s := range searches {
		if err := s.presolve(ctx); err != nil && ctx.Err() == nil {
			return err
		}
	}
	for budget, maxGoals := firstBudget, maxBatchGoals; len(searches) > 0 && ctx.Err() == nil; budget, maxGoals = min(budget, math.MaxInt64/8)*4, 1 {
		var unfinished []*search
		for _, s := range searches {
			r := pass{search: s, budget: budget, maxGoals: maxGoals}
			if err := r.run(ctx); err != nil {
				return err
			}
			if r.unfinished {
				unfinished = append(unfinished, s)
			}
		}
		searches = unfinished
	}
	return nil
}

// presolve decides what it can without the engine. Most goals are reached there or excluded here.
func (s *search) presolve(ctx context.Context) error {
	s.there.checkInitial(ctx, s.classes)
	s.here.checkInitial(ctx, s.classes)
	if err := s.here.exclude(ctx, s.classes); err != nil {
		return err
	}
	s.there.simulate(ctx, s.classes, template{}, runsPerFind)
	s.here.simulate(ctx, s.classes, template{}, runsPerFind)
	return s.there.exclude(ctx, s.classes)
}
