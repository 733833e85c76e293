package lint

import (
	"context"
	"slices"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/policy"
)

const (
	batchSize      = 48 // what random runs miss is mostly impossible, so one proof often decides many probes
	firstTimeSlice = 250 * time.Millisecond
)

// probe asks whether some run has a user who satisfies one condition while an administrator satisfies another.
type probe struct {
	admin, user policy.Condition
	reached     bool
	unrefuted   int    // the number of initial states from which it is not known to be impossible
	implies     *probe // reached whenever this one is
}

func (p *probe) verdict() policy.Verdict {
	switch {
	case p.reached:
		return policy.Reachable
	case p.unrefuted == 0:
		return policy.Unreachable
	}
	return policy.Unknown
}

func (p *probe) reach() {
	if p.reached = true; p.implies != nil {
		p.implies.reached = true
	}
}

func unreached(probes []*probe) []*probe {
	return slices.DeleteFunc(slices.Clone(probes), func(p *probe) bool { return p.reached })
}

// initialStates gives a version of p for each set of users that it has: its own, and those of its properties.
func initialStates(p *policy.Policy) []*policy.Policy {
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
	all := initialStates(l.policy)
	for i := range l.policy.Rules {
		rule := &l.policy.Rules[i]
		allowed = append(allowed, &probe{admin: rule.Admin, user: l.admitting(rule), unrefuted: len(all)})
		changes = append(changes, &probe{admin: rule.Admin, user: l.changing(rule), unrefuted: len(all), implies: allowed[i]})
	}
	for _, initial := range all {
		s := newSimulator(initial, unreached(slices.Concat(changes, allowed)), changes)
		s.simulate(ctx, nil, idleRunsFromStart)
		for batch := range slices.Chunk(unreached(s.probes), batchSize) {
			limited, cancel := context.WithTimeout(ctx, firstTimeSlice)
			left, err := l.decide(limited, s, batch)
			if cancel(); err != nil {
				return nil, nil, err
			}
			for i := range left {
				l.questions = append(l.questions, func(ctx context.Context) (bool, error) {
					undecided, err := l.decide(ctx, s, left[i:i+1])
					return len(undecided) == 0, err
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

// decide asks the engine whether any of the probes is reached, until none is left or it gives up.
// The end of each run that it finds is a good place from which to look for the others.
func (l *linter) decide(ctx context.Context, s *simulator, asked []*probe) (left []*probe, err error) {
	for asked = unreached(asked); len(asked) > 0 && ctx.Err() == nil; asked = unreached(asked) {
		p, property := probing.Pose(s.policy, conditions(asked))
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
			if n := int(step.Rule) - len(s.policy.Rules); n >= 0 {
				asked[n].reach()
			}
		}
		s.simulate(ctx, s.MovesOf(result.Trace), idleRunsAfterTrace)
	}
	return asked, nil
}

// question is work for the engine. It records its own answer.
type question func(context.Context) (decided bool, err error)

// answerQuestions gives each question a short time slice, and those that run out of time ever
// longer ones, so that a hard question does not keep the easy ones waiting.
func (l *linter) answerQuestions(ctx context.Context) error {
	for slice := firstTimeSlice; len(l.questions) > 0; slice *= 8 {
		var unfinished []question
		for _, ask := range l.questions {
			limited, cancel := context.WithTimeout(ctx, slice)
			decided, err := ask(limited)
			if !decided && limited.Err() != nil {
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
