package access

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// A simulation ends after so many rounds in a row that find nothing.
const (
	firstPatience = 1 // before the mutexes have taken out what is impossible
	patience      = 12
)

const maxSweeps = 8

// prepare makes what simulation needs, and reports whether there is anything to find.
func (s *Survey) prepare() bool {
	if !slices.ContainsFunc(s.Classes, (*Class).hasPending) {
		return false
	}
	if s.lanes == nil {
		s.lanes, s.walker, s.watchers = newLanes(s.Model, s.relevant), probing.NewWalker(s.Compiled, s.relevant.Rules.Has), make([][]GoalID, s.Lits())
		for _, g := range s.goals {
			s.Support(func(l logic.Lit) {
				if watchers := s.watchers[l]; len(watchers) == 0 || watchers[len(watchers)-1] != g {
					s.watchers[l] = append(watchers, g)
				}
			}, s.Terms[g]...)
		}
		s.worlds = []*world{s.world()}
	}
	return true
}

// world is where the walker now is.
func (s *Survey) world() *world {
	w := &world{steps: slices.Clip(s.walker.Steps), moved: map[policy.UserID]system.LitSet{}, holders: make([][]policy.UserID, len(s.Admins.Conditions))}
	for _, mover := range s.walker.Movers {
		w.moved[mover.User] = slices.Clone(mover.State)
	}
	for _, id := range s.lanes.rules {
		if admin := s.Admins.Of[id]; admin != system.NoAdmin && w.holders[admin] == nil {
			w.holders[admin] = s.walker.Administrators(admin, 2)
		}
	}
	return w
}

// checkStart records the goals that each class meets before any step.
func (s *Survey) checkStart(ctx context.Context) {
	if s.prepare() {
		s.round(ctx, s.worlds[0], withPending(s.Classes), 0)
	}
}

// simulate makes random runs for as long as that pays. Every other round begins with administrators appointed.
func (s *Survey) simulate(ctx context.Context, patience int) {
	if s.prepare() && len(s.worlds) == 1 {
		s.worlds = append(s.worlds, s.staffed(ctx))
	}
	for n, idle := 1, 0; idle < patience && s.prepare() && ctx.Err() == nil; n++ {
		w := s.worlds[min(n%4, 1)]
		if s.round(ctx, w, withPending(s.Classes), 2+s.lanes.random.IntN(maxSweeps-1)) {
			idle = 0
		} else {
			idle++
		}
	}
}

// round makes at least one run for each class, and reports whether any reached a goal that was pending.
func (s *Survey) round(ctx context.Context, w *world, classes []*Class, sweeps int) (found bool) {
	x, waiting := s.lanes, make([]laneSet, len(s.Terms)) // by goal
	for chunk := range slices.Chunk(classes, laneCount) {
		if ctx.Err() != nil {
			break
		}
		users, first := make([]policy.UserID, len(chunk)), lanesOfFirst(len(chunk))
		clear(waiting)
		for i, c := range chunk {
			users[i] = c.user
			for g := range s.pending(c).All() {
				waiting[g] |= first << i
			}
		}
		x.load(w, users)
		observe := func(g GoalID, where laneSet) {
			for _, term := range s.Terms[g] {
				x.satisfying(waiting[g]&where, term).each(func(lane int) {
					if i := lane % len(chunk); waiting[g]>>lane&1 != 0 {
						s.reach(chunk[i], g, run{w.steps, x.log, lane})
						waiting[g], found = waiting[g]&^(first<<i), true
					}
				})
			}
		}
		for _, g := range s.goals {
			observe(g, allLanes)
		}
		if sweeps > 0 {
			s.aim(waiting)
		}
		x.walk(sweeps, func(effect logic.Lit, where laneSet) {
			for _, g := range s.watchers[effect] {
				if waiting[g]&where != 0 {
					observe(g, where)
				}
			}
		})
	}
	return found
}

// aim points about half the lanes at one of their goals each: they take every step that
// gives a part of it, and none that takes a part away or that puts the rest out of reach for good.
func (s *Survey) aim(waiting []laneSet) {
	x := s.lanes
	free, first := laneSet(x.random.Uint64()), x.random.IntN(len(s.goals))
	for i := 0; i < len(s.goals) && free != 0; i++ {
		g := s.goals[(first+i)%len(s.goals)]
		where := waiting[g] & free
		if where == 0 || len(s.Terms[g]) == 0 {
			continue
		}
		free &^= where
		for _, l := range s.Terms[g][x.random.IntN(len(s.Terms[g]))] {
			x.seeks[l], x.shuns[l.Not()] = x.seeks[l]|where, x.shuns[l.Not()]|where
			for _, obstacle := range s.obstacles(l) {
				if len(s.ByEffect.Of(obstacle.Not())) == 0 {
					x.shuns[obstacle] |= where
				} else {
					x.seeks[obstacle.Not()] |= where & laneSet(x.random.Uint64())
				}
			}
		}
	}
}

// obstacles lists the roles that every rule for l needs to be absent.
func (s *Survey) obstacles(l logic.Lit) (found []logic.Lit) {
	if rules := s.ByEffect.Of(l); len(rules) > 0 {
		for _, needed := range s.Rules[rules[0]].Pre {
			if needed.Negative() && !s.IsHelper(needed) && s.ByEffect.Refuses(&s.System, l, needed.Not()) {
				found = append(found, needed.Not())
			}
		}
	}
	return found
}

// staffed is a world in which as many administrator conditions are met as random runs can bring about.
func (s *Survey) staffed(ctx context.Context) *world {
	s.walker.Restart()
	w := s.world()
	for idle := 0; idle < patience/2 && ctx.Err() == nil; idle++ {
		var vacant []system.AdminID
		for admin, holders := range w.holders {
			if holders != nil && len(holders) == 0 {
				vacant = append(vacant, system.AdminID(admin))
			}
		}
		if len(vacant) == 0 {
			break
		}
		spare := s.spare(w)
		s.lanes.random.Shuffle(len(spare), func(i, j int) { spare[i], spare[j] = spare[j], spare[i] })
		for users := range slices.Chunk(spare, laneCount) {
			if s.appoint(w, users, vacant) {
				w, idle = s.world(), -1
				break
			}
		}
	}
	return w
}

// spare lists a user of each cohort who has not moved, and on whom no administrator condition depends.
func (s *Survey) spare(w *world) (users []policy.UserID) {
	for id, members := range s.Sample.members {
		nth := len(members) - 1 // since the first stands for the class
		if nth == 0 && s.Sample.isNewcomer(members[0]) {
			nth = 1 + len(w.moved)
		}
		for ; nth >= 0; nth-- {
			u := s.Sample.user(participant{CohortID(id), nth})
			if w.moved[u] == nil && !slices.ContainsFunc(w.holders, func(holders []policy.UserID) bool { return len(holders) == 1 && holders[0] == u }) {
				users = append(users, u)
				break
			}
		}
	}
	return users
}

// appoint makes one walk, and has the walker repeat a run to each vacant condition that it meets. It reports whether one is now met.
func (s *Survey) appoint(w *world, users []policy.UserID, vacant []system.AdminID) (met bool) {
	x, runs := s.lanes, make([]run, len(vacant))
	x.load(w, users)
	x.walk(maxSweeps, func(_ logic.Lit, where laneSet) {
		for i, admin := range vacant {
			if runs[i].log == nil {
				x.satisfying(where, s.Admins.Conditions[admin]).each(func(lane int) { runs[i] = run{log: x.log, lane: lane} })
			}
		}
	})
	var appointed []policy.UserID
	for i, admin := range vacant {
		if u := users[runs[i].lane%len(users)]; runs[i].log != nil && !slices.Contains(appointed, u) && !s.walker.HasAdmin(admin) {
			for _, step := range s.trim(runs[i].steps(u), u, s.Admins.Conditions[admin]) {
				s.walker.Achieve(u, s.Rules[step.Rule].Effect)
			}
			appointed, met = append(appointed, u), true
		}
	}
	return met
}
