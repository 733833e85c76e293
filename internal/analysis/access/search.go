package access

import (
	"context"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine/method"
)

const (
	maxBatchGoals = 64 // what random runs miss is mostly impossible, so one proof often decides many goals
	minBatchGoals = 4  // fewer are asked one by one, since a batch can be harder than all its parts
	// firstBudget is counted in work and not in time, so that the runs found do not depend on the machine.
	firstBudget method.Work = 50_000_000
)

// Solve decides what is wanted of the surveys and of their peers. What is left when the context ends stays undecided.
func Solve(ctx context.Context, options analysis.Options, surveys ...*Survey) error {
	var all []*Survey
	for _, s := range surveys {
		if err := s.presolve(ctx); err != nil && ctx.Err() == nil {
			return err
		}
		all = append(all, s.sides()...)
	}
	return askEngine(ctx, options, all)
}

// sides is the survey, and then its peer if it has one.
func (s *Survey) sides() []*Survey {
	if s.peer == nil {
		return []*Survey{s}
	}
	return []*Survey{s, s.peer}
}

// presolve decides what it can without the engine. In a contrast most goals are excluded here or reached there.
func (s *Survey) presolve(ctx context.Context) error {
	sides := s.sides()
	for _, side := range slices.Backward(sides) {
		side.checkStart(ctx)
	}
	first := sides[len(sides)-1]
	if err := s.exclude(ctx, first); err != nil {
		return err
	}
	if first.search(ctx); s.peer == nil {
		return nil
	}
	if err := s.peer.exclude(ctx, s); err != nil {
		return err
	}
	s.peer.search(ctx)
	s.search(ctx)
	return nil
}

// exclude tries the cheaper invariants first, and the dearer only on what a survey's random runs then leave.
func (s *Survey) exclude(ctx context.Context, walked *Survey) error {
	e, err := s.newExcluder(ctx)
	if e == nil {
		walked.simulate(ctx)
		return err
	}
	if err = e.bySingles(ctx); err == nil {
		walked.simulate(ctx)
		err = e.byPairs(ctx)
	}
	if err == nil {
		err = e.accept(ctx)
	}
	if err != nil {
		e.withdraw()
	}
	return err
}

// askEngine gives each question a small budget of work, and those that stay undecided
// ever larger ones, so that a hard question does not keep the easy ones waiting.
func askEngine(ctx context.Context, options analysis.Options, surveys []*Survey) error {
	options.Prove, options.Runs = false, analysis.AsFound
	for budget, maxGoals := firstBudget, maxBatchGoals; len(surveys) > 0 && ctx.Err() == nil; budget, maxGoals = min(budget, math.MaxInt64/8)*4, 1 {
		var unfinished []*Survey
		for _, s := range surveys {
			r := pass{Survey: s, options: options, budget: budget, maxGoals: maxGoals}
			if err := r.run(ctx); err != nil {
				return err
			}
			if r.unfinished && slices.ContainsFunc(s.Classes, (*Class).hasPending) {
				unfinished = append(unfinished, s)
			}
		}
		surveys = unfinished
	}
	return nil
}
