package diff

import (
	"context"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

const (
	batchSize  = 64 // what random runs miss is mostly impossible, so one proof often settles many goals
	leastBatch = 4  // fewer are asked one by one, since a batch can be harder than all its parts
	// firstTurn is counted in work and not in time, so that the runs found do not depend on the machine.
	firstTurn method.Work = 50_000_000
)

// search finds what can be obtained here and not there.
type search struct {
	pair        *pair
	options     analysis.Options
	here, there *player
	goals       []goalID // the suspected ones
	classes     []*class
	involved    map[goalID]bitset.Set[policy.RoleID] // in the engine's runs to a goal
}

func newSearch(both *pair, here, there *flat, options analysis.Options) *search {
	suspected, every := findSuspects(here, there), bitset.New[goalID](both.goals)
	for g, ways := range here.ways {
		if len(ways) > 0 {
			every.Add(goalID(g))
		}
	}
	s := &search{pair: both, options: options, involved: map[goalID]bitset.Set[policy.RoleID]{}, goals: slices.Collect(suspected.forAltered.All())}
	if slices.ContainsFunc(here.people, func(person personID) bool { return there.users[person] == absent }) {
		s.goals = slices.Collect(every.All())
	}
	if len(s.goals) > 0 {
		s.here, s.there = newPlayer(newTable(here, true, s.goals), s.goals), newPlayer(newTable(there, false, s.goals), s.goals)
		s.classes = classify(s.here.table, s.there.table, suspected, every)
	}
	return s
}

// settle gives each question a short turn, and those that it does not settle
// ever longer ones, so that a hard question does not keep the easy ones waiting.
func settle(ctx context.Context, searches ...*search) error {
	searches = slices.DeleteFunc(searches, func(s *search) bool { return len(s.classes) == 0 })
	for _, s := range searches {
		s.sift(ctx)
	}
	for turn, batch := firstTurn, batchSize; len(searches) > 0 && ctx.Err() == nil; turn, batch = min(turn, math.MaxInt64/8)*4, 1 {
		var unfinished []*search
		for _, s := range searches {
			r := round{search: s, turn: turn, batch: batch}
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

// sift settles what it can without the engine. Most goals are reached there or excluded here.
func (s *search) sift(ctx context.Context) {
	s.there.lookAtStart(ctx, s.classes)
	s.here.lookAtStart(ctx, s.classes)
	s.there.excludeBySingles(ctx, s.classes)
	s.here.excludeBySingles(ctx, s.classes)
	s.here.excludeByPairs(ctx, s.classes)
	for _, side := range [...]*player{s.there, s.here} {
		side.pursue(ctx, s.classes, script{})
		side.explore(ctx, s.classes, script{}, patience)
	}
	s.there.excludeByPairs(ctx, s.classes)
}
