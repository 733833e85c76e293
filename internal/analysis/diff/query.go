package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/policy"
)

// pass puts every open question to the engine once.
type pass struct {
	*search
	budget     method.Work
	maxGoals   int
	unfinished bool // a larger budget or a smaller batch may decide more
}

func (r *pass) run(ctx context.Context) error {
	for _, side := range [...]*simulator{r.here, r.there} {
		todo := make(map[*class]goalSet, len(r.classes))
		for _, c := range r.classes {
			todo[c] = side.pending(c)
		}
		for _, c := range r.classes {
			for todo[c].Intersect(side.pending(c)); !todo[c].IsEmpty() && ctx.Err() == nil; todo[c].Intersect(side.pending(c)) {
				if err := r.ask(ctx, side, r.batchAround(side, c, todo), todo); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// batch asks whether any of some classes can obtain any of some goals.
type batch struct {
	classes []*class
	goals   []goalID
}

func (b batch) size() int { return len(b.classes) * len(b.goals) }

// batchAround is the larger of two batches with the class's first goal: that goal alone, or many of its goals.
func (r *pass) batchAround(side *simulator, c *class, todo map[*class]goalSet) batch {
	var goals []goalID
	for g := range todo[c].All() {
		if goals = append(goals, g); len(goals) == r.maxGoals {
			break
		}
	}
	sharing := func(goals []goalID) batch {
		return batch{slices.DeleteFunc(slices.Clone(r.classes), func(other *class) bool {
			return slices.ContainsFunc(goals, func(g goalID) bool { return !todo[other].Has(g) || !side.isPending(other, g) })
		}), goals}
	}
	narrow, wide := sharing(goals[:1]), sharing(goals)
	if len(goals) >= minBatchGoals && wide.size() > narrow.size() {
		return wide
	}
	return narrow
}

// ask decides at least one question of the batch, or takes them all out of todo.
func (r *pass) ask(ctx context.Context, side *simulator, b batch, todo map[*class]goalSet) error {
	result, outOfWork, err := r.decide(ctx, side.pose(b))
	if err != nil {
		return err
	}
	if result.Verdict == policy.Reachable {
		return r.learn(ctx, side, b, result.Trace)
	}
	if result.Verdict == policy.Unreachable {
		side.refute(b)
		return nil
	}
	for _, c := range b.classes {
		for _, g := range b.goals {
			todo[c].Remove(g)
		}
		if !outOfWork {
			c.reason = result.Reason
		}
	}
	r.unfinished = r.unfinished || outOfWork || len(b.goals) > 1
	return nil
}

// decide limits the default engine to the pass's budget. The others do not count their work.
func (r *pass) decide(ctx context.Context, p *policy.Policy) (result analysis.Result, outOfWork bool, err error) {
	if r.options.Engine != "" && r.options.Engine != analysis.Engines()[0].Name {
		result, err = analysis.Decide(ctx, p, p.Properties[0], r.options)
		return result, false, err
	}
	// An error of Within's own only says that the context has ended, and so does the result.
	_, _ = method.Within(method.NewMeter(ctx), r.budget, func(meter *method.Meter) (method.Answer, error) {
		result, err = analysis.Decide(meter, p, p.Properties[0], r.options)
		outOfWork = meter.Spend(0) != nil
		return method.Answer{}, nil
	})
	return result, outOfWork, err
}

// pose is the policy with one property, which asks the batch's question.
func (s *side) pose(b batch) *policy.Policy {
	p, goal := s.policy, s.goal(b.goals[0])
	if len(b.goals) > 1 {
		// A probe needs somebody to act. Where nobody may, only the start counts, and that has been looked at.
		var fired policy.Property
		p, fired = probing.Pose(p, mapped(b.goals, func(g goalID) probing.Probe { return probing.Probe{User: s.goal(g)} }))
		goal = fired.Condition
	}
	mark := policy.Direct(policy.RoleID(len(p.Roles)))
	p = s.marked(p, b.classes)
	p.Properties = []policy.Property{{Name: "access", Condition: policy.And(mark, goal)}}
	return p
}

// marked is base with a further role for each group of classes, which just their people hold, and which no rule changes.
func (s *side) marked(base *policy.Policy, groups ...[]*class) *policy.Policy {
	p := *base
	p.Roles, p.Users, p.Newcomers = slices.Concat(p.Roles, make([]string, len(groups))), slices.Clone(p.Users), slices.Clone(p.Newcomers)
	for i, classes := range groups {
		for _, c := range classes {
			for _, person := range c.people {
				u := s.users[person]
				if roles := append(slices.Clip(s.start(u).Roles), policy.RoleID(len(base.Roles)+i)); s.isNewcomer(u) {
					p.Newcomers[int(u)-len(p.Users)].Roles = roles
				} else {
					p.Users[u].Roles = roles
				}
			}
		}
	}
	return &p
}

// learn takes in a run for the batch, and tries it on every class and both sides.
func (r *pass) learn(ctx context.Context, side *simulator, b batch, trace *policy.Trace) error {
	run := side.templateOf(trace)
	own := b.classes[slices.IndexFunc(b.classes, func(c *class) bool { return slices.Contains(c.people, run.witness.person) })]
	side.begin(own)
	side.follow(run)
	if !slices.ContainsFunc(b.goals, side.knowledge(own).reached.Has) {
		return bug("a run that the engine found leads to none of the goals asked for")
	}
	r.there.transfer(ctx, r.classes, own, run)
	r.here.transfer(ctx, r.classes, own, run)
	return nil
}
