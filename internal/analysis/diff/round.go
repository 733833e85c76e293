package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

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
	posed := side.pose(b)
	outOfWork := false
	result, err := r.decideNearby(ctx, posed, b)
	if err == nil && result.Verdict != policy.Reachable {
		result, outOfWork, err = r.decide(ctx, posed)
	}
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

// decideNearby asks again for a goal that others have reached, with only the rules for the roles that their runs
// involved. That is a much smaller search, and a run of it is a run of the policy. Any other answer means nothing.
func (r *round) decideNearby(ctx context.Context, posed *policy.Policy, b block) (result analysis.Result, err error) {
	const leastShrinking = 4
	near := r.involved[b.goals[0]]
	if len(b.goals) > 1 || near == nil || near.Count()*leastShrinking > len(posed.Roles) {
		return result, nil
	}
	small := *posed
	small.Rules = slices.Clone(posed.Rules)
	for i := range small.Rules {
		if rule := &small.Rules[i]; !near.Has(rule.Target) {
			rule.Admin, rule.Pre = policy.False(), policy.False()
		}
	}
	result, _, err = r.decide(ctx, &small)
	return result, err
}

// noteInvolved adds the roles that the rules of a run speak of to those of a goal.
func (r *round) noteInvolved(g goalID, p *policy.Policy, trace *policy.Trace) {
	if r.involved[g] == nil {
		r.involved[g] = bitset.New[policy.RoleID](len(p.Roles))
	}
	for _, step := range trace.Steps {
		rule := &p.Rules[step.Rule]
		policy.And(rule.Admin, rule.Pre, policy.Direct(rule.Target)).Atoms(func(atom policy.Condition) {
			if atom.Op != policy.OpPermission {
				r.involved[g].Add(atom.Role())
			}
		})
	}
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
	if len(b.goals) == 1 {
		r.noteInvolved(b.goals[0], side.policy, trace)
	}
	r.there.borrow(ctx, r.classes, own, run)
	r.here.borrow(ctx, r.classes, own, run)
	return nil
}
