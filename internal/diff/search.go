package diff

import (
	"context"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/probing"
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
}

func newSearch(both *pair, here, there *flat, options analysis.Options) *search {
	suspected, every := findSuspects(here, there), bitset.New[goalID](both.goals)
	for g, ways := range here.ways {
		if len(ways) > 0 {
			every.Add(goalID(g))
		}
	}
	s := &search{pair: both, options: options, goals: slices.Collect(suspected.forAltered.All())}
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
	s.there.lookAtStart(s.classes)
	s.here.lookAtStart(s.classes)
	s.there.excludeBySingles(ctx, s.classes)
	s.here.excludeBySingles(ctx, s.classes)
	s.here.excludeByPairs(ctx, s.classes)
	for _, side := range [...]*player{s.there, s.here} {
		side.pursue(ctx, s.classes, script{})
		side.explore(ctx, s.classes, script{}, patience)
	}
	s.there.excludeByPairs(ctx, s.classes)
}

// round puts every open question to the engine once.
type round struct {
	*search
	turn       method.Work
	batch      int
	unfinished bool // a longer turn or a smaller batch may settle more
}

func (r *round) run(ctx context.Context) error {
	for _, side := range [...]*player{r.here, r.there} {
		todo := make(map[*class]goalSet, len(r.classes))
		for _, c := range r.classes {
			todo[c] = side.asked(c)
		}
		for _, c := range r.classes {
			for todo[c].Intersect(side.asked(c)); !todo[c].IsEmpty() && ctx.Err() == nil; todo[c].Intersect(side.asked(c)) {
				if err := r.ask(ctx, side, r.blockAround(side, c, todo), todo); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// block asks whether any of some classes can obtain any of some goals.
type block struct {
	classes []*class
	goals   []goalID
}

func (b block) size() int { return len(b.classes) * len(b.goals) }

// blockAround is the larger of two blocks with the class's first goal: that goal alone, or a batch of its goals.
func (r *round) blockAround(side *player, c *class, todo map[*class]goalSet) block {
	var goals []goalID
	for g := range todo[c].All() {
		if goals = append(goals, g); len(goals) == r.batch {
			break
		}
	}
	sharing := func(goals []goalID) block {
		return block{slices.DeleteFunc(slices.Clone(r.classes), func(other *class) bool {
			return slices.ContainsFunc(goals, func(g goalID) bool { return !todo[other].Has(g) || !side.asks(other, g) })
		}), goals}
	}
	narrow, wide := sharing(goals[:1]), sharing(goals)
	if len(goals) >= leastBatch && wide.size() > narrow.size() {
		return wide
	}
	return narrow
}

// ask settles at least one question of the block, or takes them all out of todo.
func (r *round) ask(ctx context.Context, side *player, b block, todo map[*class]goalSet) error {
	result, outOfWork, err := r.decide(ctx, side.pose(b))
	if err != nil {
		return err
	}
	if result.Verdict == policy.Reachable {
		return r.learn(ctx, side, b, result.Trace)
	}
	for _, c := range b.classes {
		for _, g := range b.goals {
			if todo[c].Remove(g); result.Verdict == policy.Unreachable {
				side.refute(c, g)
			} else if !outOfWork {
				c.reason = result.Reason
			}
		}
	}
	r.unfinished = r.unfinished || result.Verdict == policy.Unknown && (outOfWork || len(b.goals) > 1)
	return nil
}

// decide limits the default engine to the round's turn. The others do not count their work.
func (r *round) decide(ctx context.Context, p *policy.Policy) (result analysis.Result, outOfWork bool, err error) {
	if r.options.Engine != "" && r.options.Engine != analysis.Engines()[0].Name {
		result, err = analysis.Decide(ctx, p, p.Properties[0], r.options)
		return result, false, err
	}
	// An error of Within's own only says that the context has ended, and so does the result.
	_, _ = method.Within(method.NewMeter(ctx), r.turn, func(meter *method.Meter) (method.Answer, error) {
		result, err = analysis.Decide(meter, p, p.Properties[0], r.options)
		outOfWork = meter.Spend(0) != nil
		return method.Answer{}, nil
	})
	return result, outOfWork, err
}

// pose is the policy with one property, which asks the block's question. A role that no rule changes marks the block's people.
func (s *side) pose(b block) *policy.Policy {
	p, goal := new(*s.policy), s.goal(b.goals[0])
	if len(b.goals) > 1 {
		// A probe needs somebody to act. Where nobody may, only the start counts, and that has been looked at.
		var fired policy.Property
		p, fired = probing.Pose(p, mapped(b.goals, func(g goalID) probing.Probe { return probing.Probe{User: s.goal(g)} }))
		goal = fired.Condition
	}
	mark := policy.RoleID(len(p.Roles))
	p.Roles, p.Users, p.Newcomers = append(slices.Clip(p.Roles), ""), slices.Clone(p.Users), slices.Clone(p.Newcomers)
	for _, c := range b.classes {
		for _, person := range c.people {
			u := s.users[person]
			if marked := append(slices.Clip(s.start(u).Roles), mark); s.isNewcomer(u) {
				p.Newcomers[int(u)-len(p.Users)].Roles = marked
			} else {
				p.Users[u].Roles = marked
			}
		}
	}
	p.Properties = []policy.Property{{Name: "access", Condition: policy.And(policy.Direct(mark), goal)}}
	return p
}

// learn takes in a run for the block, and tries it on every class and both sides.
func (r *round) learn(ctx context.Context, side *player, b block, trace *policy.Trace) error {
	run := side.scriptOf(trace)
	own := b.classes[slices.IndexFunc(b.classes, func(c *class) bool { return slices.Contains(c.people, run.star.person) })]
	side.begin(own)
	side.follow(run)
	if !slices.ContainsFunc(b.goals, side.knowledge(own).reached.Has) {
		return bug("a run that the engine found leads to none of the goals asked for")
	}
	r.there.borrow(ctx, r.classes, own, run)
	r.here.borrow(ctx, r.classes, own, run)
	return nil
}
