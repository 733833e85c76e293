package access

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
	*Survey
	options    analysis.Options
	budget     method.Work
	maxGoals   int
	unfinished bool // a larger budget or a smaller batch may decide more
}

func (r *pass) run(ctx context.Context) error {
	todo := make(map[*Class]GoalSet, len(r.Classes))
	for _, c := range r.Classes {
		todo[c] = r.pending(c)
	}
	for _, c := range r.Classes {
		for todo[c].Intersect(r.pending(c)); !todo[c].IsEmpty() && ctx.Err() == nil; todo[c].Intersect(r.pending(c)) {
			if err := r.ask(ctx, r.batchAround(c, todo), todo); err != nil {
				return err
			}
		}
	}
	return nil
}

// batch asks whether any of some classes can obtain any of some goals.
type batch struct {
	classes []*Class
	goals   []GoalID
}

func (b batch) size() int { return len(b.classes) * len(b.goals) }

// batchAround is the larger of two batches with the class's first goal: that goal alone, or many of its goals.
func (r *pass) batchAround(c *Class, todo map[*Class]GoalSet) batch {
	var goals []GoalID
	for g := range todo[c].All() {
		if goals = append(goals, g); len(goals) == r.maxGoals {
			break
		}
	}
	sharing := func(goals []GoalID) batch {
		return batch{slices.DeleteFunc(slices.Clone(r.Classes), func(other *Class) bool {
			return slices.ContainsFunc(goals, func(g GoalID) bool { return !todo[other].Has(g) || !other.isPending(g) })
		}), goals}
	}
	narrow, wide := sharing(goals[:1]), sharing(goals)
	if len(goals) >= minBatchGoals && wide.size() > narrow.size() {
		return wide
	}
	return narrow
}

// ask decides at least one question of the batch, or takes them all out of todo.
func (r *pass) ask(ctx context.Context, b batch, todo map[*Class]GoalSet) error {
	result, outOfWork, err := r.decide(ctx, r.pose(b))
	if err != nil {
		return err
	}
	if result.Verdict == policy.Reachable {
		return r.learn(ctx, b, result.Trace)
	}
	if result.Verdict == policy.Unreachable {
		r.refute(b)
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
func (m *Model) pose(b batch) *policy.Policy {
	p, goal := m.base, m.conditions[b.goals[0]]
	if len(b.goals) > 1 {
		// A probe needs somebody to act. Where nobody may, only the start counts, and that has been looked at.
		probes := make([]probing.Probe, len(b.goals))
		for i, g := range b.goals {
			probes[i].User = m.conditions[g]
		}
		var fired policy.Property
		p, fired = probing.Pose(p, probes)
		goal = fired.Condition
	}
	mark := policy.Direct(policy.RoleID(len(p.Roles)))
	p = m.marked(p, b.classes)
	p.Properties = []policy.Property{{Name: "access", Alone: m.alone, Condition: policy.And(mark, goal)}}
	return p
}

// marked is base with a further role for each group of classes, which just their people hold, and which no rule changes.
func (m *Model) marked(base *policy.Policy, groups ...[]*Class) *policy.Policy {
	p := *base
	p.Roles, p.Users, p.Newcomers = slices.Concat(p.Roles, make([]string, len(groups))), slices.Clone(p.Users), slices.Clone(p.Newcomers)
	mark := func(cohort CohortID, role policy.RoleID) {
		members := m.Sample.members[cohort]
		if kind := int(members[0]) - len(p.Users); kind >= 0 {
			p.Newcomers[kind].Roles = append(slices.Clip(p.Newcomers[kind].Roles), role)
			return
		}
		roles := append(slices.Clip(p.Users[members[0]].Roles), role)
		for _, u := range members {
			p.Users[u].Roles = roles
		}
	}
	for i, classes := range groups {
		for _, c := range classes {
			for _, cohort := range c.Cohorts {
				mark(cohort, policy.RoleID(len(base.Roles)+i))
			}
		}
	}
	return &p
}

// learn takes in a run for the batch, and tries it on every class, in the peer too.
func (r *pass) learn(ctx context.Context, b batch, trace *policy.Trace) error {
	t := r.templateOf(trace)
	own := slices.IndexFunc(r.Classes, func(c *Class) bool { return slices.Contains(c.Cohorts, t.witness.cohort) })
	r.prepare()
	if r.follow(r.Classes[own], t); !slices.ContainsFunc(b.goals, r.Classes[own].Reached.Has) {
		return bug("a run that the engine found leads to none of the goals asked for")
	}
	for _, s := range r.sides() {
		s.transfer(ctx, s.Classes[own], t)
	}
	return nil
}
