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
	posed := side.pose(b)
	outOfWork := false
	result, err := r.decideRestricted(ctx, posed, b)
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

// decideRestricted asks again for a goal that others have reached, with only the rules for the roles that their runs
// involved. That is a much smaller search, and a run of it is a run of the policy. Any other answer means nothing.
func (r *pass) decideRestricted(ctx context.Context, posed *policy.Policy, b batch) (result analysis.Result, err error) {
	const leastShrinking = 4
	involved := r.involved[b.goals[0]]
	if len(b.goals) > 1 || involved == nil || involved.Count()*leastShrinking > len(posed.Roles) {
		return result, nil
	}
	small := *posed
	small.Rules = slices.Clone(posed.Rules)
	for i := range small.Rules {
		if rule := &small.Rules[i]; !involved.Has(rule.Target) {
			rule.Admin, rule.Pre = policy.False(), policy.False()
		}
	}
	result, _, err = r.decide(ctx, &small)
	return result, err
}

// noteInvolved adds the roles that the rules of a run speak of to those of a goal.
func (r *pass) noteInvolved(g goalID, p *policy.Policy, trace *policy.Trace) {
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

// pose is the policy with one property, which asks the batch's question. A role that no rule changes marks the batch's people.
func (s *side) pose(b batch) *policy.Policy {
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

// learn takes in a run for the batch, and tries it on every class and both sides.
func (r *pass) learn(ctx context.Context, side *simulator, b batch, trace *policy.Trace) error {
	run := side.templateOf(trace)
	own := b.classes[slices.IndexFunc(b.classes, func(c *class) bool { return slices.Contains(c.people, run.witness.person) })]
	side.begin(own)
	side.follow(run)
	if !slices.ContainsFunc(b.goals, side.knowledge(own).reached.Has) {
		return bug("a run that the engine found leads to none of the goals asked for")
	}
	if len(b.goals) == 1 {
		r.noteInvolved(b.goals[0], side.policy, trace)
	}
	r.there.transfer(ctx, r.classes, own, run)
	r.here.transfer(ctx, r.classes, own, run)
	return nil
}
