package lint

import (
	"context"
	"slices"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

const (
	batchSize = 48 // what random runs miss is mostly impossible, so one proof often settles many probes
	firstTurn = 250 * time.Millisecond
)

// probe asks whether some run has a user who meets one condition while an administrator meets another.
type probe struct {
	admin, user policy.Condition
	met         bool
	unrefuted   int    // the number of worlds in which it is not known to be impossible
	implies     *probe // met whenever this one is
}

func (p *probe) verdict() policy.Verdict {
	switch {
	case p.met:
		return policy.Reachable
	case p.unrefuted == 0:
		return policy.Unreachable
	}
	return policy.Unknown
}

func (p *probe) meet() {
	if p.met = true; p.implies != nil {
		p.implies.met = true
	}
}

func unmet(probes []*probe) []*probe {
	return slices.DeleteFunc(slices.Clone(probes), func(p *probe) bool { return p.met })
}

// worlds gives p with each initial state that it has: its own, and those of its properties.
func worlds(p *policy.Policy) []*policy.Policy {
	all := []*policy.Policy{p}
	for _, property := range p.Properties {
		if property.Users != nil {
			all = append(all, p.For(property))
		}
	}
	return all
}

// probeRules asks of each rule whether it ever changes a state, and whether it is ever allowed at all.
// It answers what it can in bulk, and leaves a question for each of the others.
func (l *linter) probeRules(ctx context.Context) (changes, allowed []*probe, err error) {
	all := worlds(l.policy)
	for i := range l.policy.Rules {
		rule := &l.policy.Rules[i]
		allowed = append(allowed, &probe{admin: rule.Admin, user: l.admitting(rule), unrefuted: len(all)})
		changes = append(changes, &probe{admin: rule.Admin, user: l.changing(rule), unrefuted: len(all), implies: allowed[i]})
	}
	for _, world := range all {
		open := sift(ctx, world, unmet(slices.Concat(changes, allowed)))
		for batch := range slices.Chunk(open, batchSize) {
			limited, cancel := context.WithTimeout(ctx, firstTurn)
			left, err := l.decide(limited, world, batch, open)
			if cancel(); err != nil {
				return nil, nil, err
			}
			for i := range left {
				l.questions = append(l.questions, func(ctx context.Context) (bool, error) {
					unsettled, err := l.decide(ctx, world, left[i:i+1], open)
					return len(unsettled) == 0, err
				})
			}
		}
	}
	return changes, allowed, nil
}

func conditions(probes []*probe) []probing.Probe {
	asked := make([]probing.Probe, len(probes))
	for i, p := range probes {
		asked[i] = probing.Probe{Admin: p.admin, User: p.user}
	}
	return asked
}

// sensor is one flat way of meeting a probe.
type sensor struct {
	probing.Way
	probe  *probe
	admins int // an index into a walker's admins
}

// flatten gives the flat rules of the world, and apart from them those of the probes.
func flatten(world *policy.Policy, probes []*probe) (*logic.System, []sensor) {
	m, ways := probing.Flatten(world, conditions(probes))
	sensors := make([]sensor, len(ways))
	for i, way := range ways {
		sensors[i] = sensor{Way: way, probe: probes[way.Probe]}
	}
	return &m.System, sensors
}

// sift settles the probes that an invariant excludes or a random run meets, and returns the others.
func sift(ctx context.Context, world *policy.Policy, probes []*probe) []*probe {
	s, sensors := flatten(world, probes)
	pairs, err := invariant.NewMutexes(ctx, s)
	if err != nil {
		return probes
	}
	possible := map[*probe]bool{}
	sensors = slices.DeleteFunc(sensors, func(way sensor) bool {
		_, noAdmin := pairs.Excludes(way.Admin)
		_, noUser := pairs.Excludes(way.User)
		possible[way.probe] = possible[way.probe] || !noAdmin && !noUser
		return noAdmin || noUser
	})
	walk(ctx, s, sensors, thorough)
	var open []*probe
	for _, p := range unmet(probes) {
		if possible[p] {
			open = append(open, p)
		} else {
			p.unrefuted--
		}
	}
	return open
}

// decide asks the engine whether any of the probes is met, until none is left or it gives up.
// The end of each run that it finds is a good place from which to look for the others.
func (l *linter) decide(ctx context.Context, world *policy.Policy, asked, others []*probe) (left []*probe, err error) {
	for asked = unmet(asked); len(asked) > 0 && ctx.Err() == nil; asked = unmet(asked) {
		p, property := probing.Pose(world, conditions(asked))
		result, err := analysis.Decide(ctx, p, property, l.options)
		if result.Verdict == policy.Unknown {
			return asked, err
		}
		if result.Verdict == policy.Unreachable {
			for _, refuted := range asked {
				refuted.unrefuted--
			}
			return nil, nil
		}
		for _, step := range result.Trace.Steps {
			if n := int(step.Rule) - len(world.Rules); n >= 0 {
				asked[n].meet()
			}
		}
		s, sensors := flatten(afterRun(world, result.Trace), unmet(others))
		walk(ctx, s, sensors, brief)
	}
	return asked, nil
}

// afterRun is the world with the state that the trace ends in as its first. The steps of probes are left out.
func afterRun(world *policy.Policy, t *policy.Trace) *policy.Policy {
	p := *world
	p.Users = slices.Clone(p.Users)
	for _, kind := range t.Joined {
		p.Users = append(p.Users, policy.User{Roles: p.Newcomers[kind].Roles})
	}
	for _, step := range t.Steps {
		if int(step.Rule) >= len(p.Rules) {
			continue
		}
		rule, user := &p.Rules[step.Rule], &p.Users[step.User]
		user.Roles = slices.DeleteFunc(slices.Clone(user.Roles), func(r policy.RoleID) bool { return r == rule.Target })
		if rule.Action == policy.Assign {
			user.Roles = append(user.Roles, rule.Target)
		}
	}
	return &p
}

// question is work for the engine. It records its own answer.
type question func(context.Context) (settled bool, err error)

// settle gives each question a short turn, and those that run out of time ever
// longer ones, so that a hard question does not keep the easy ones waiting.
func (l *linter) settle(ctx context.Context) error {
	for turn := firstTurn; len(l.questions) > 0; turn *= 8 {
		var unfinished []question
		for _, ask := range l.questions {
			limited, cancel := context.WithTimeout(ctx, turn)
			settled, err := ask(limited)
			if !settled && limited.Err() != nil {
				unfinished = append(unfinished, ask)
			}
			cancel()
			if err != nil || ctx.Err() != nil {
				return err
			}
		}
		l.questions = unfinished
	}
	return nil
}
