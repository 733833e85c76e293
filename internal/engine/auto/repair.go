package auto

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// keptRun is the last run that was found. It is kept while the goal is unreachable, since a later change may let it be repaired.
type keptRun struct {
	moves   []logic.Move // nil until there has been a run
	effects []logic.Lit  // of each move, which stay meaningful when its rule has gone
	by      engine.Name
}

func (k *keptRun) keep(m *translate.Model, trace *policy.Trace, by engine.Name) {
	k.moves, k.effects, k.by = m.MovesOf(trace), k.effects[:0], by
	for _, move := range k.moves {
		k.effects = append(k.effects, translate.EffectOf(&m.Policy.Rules[move.Rule]))
	}
}

// repair brings about the run's effects in turn, by whatever rules there are now, and passes over those that it cannot.
func (k *keptRun) repair(m *translate.Model) method.Answer {
	if k.moves == nil {
		return method.Answer{}
	}
	r := repairer{model: m, world: system.NewWorld(&m.System), budget: 200 + 8*len(k.moves), steps: make([]logic.Step, 0, len(k.moves))}
	for i, move := range k.moves {
		if r.state, r.user = r.world.State(move.User), move.User; r.state != nil && !r.takeAgain(k.effects[i], move.Rule) {
			r.differs = true
			r.achieve(k.effects[i], maxDetour)
		}
	}
	if !r.finish() {
		return method.Answer{}
	}
	answer := method.Answer{Verdict: policy.Reachable, By: k.by, Steps: r.steps, Reuse: engine.Reuse{Kind: engine.RunReplays}}
	if r.differs {
		answer.Reuse.Kind = engine.RunRepaired
	}
	return answer
}

// maxDetour is how deep the repairer goes into the conditions of conditions.
const maxDetour = 3

type repairer struct {
	model   *translate.Model
	world   *system.World
	user    policy.UserID
	state   system.LitSet // the user's
	steps   []logic.Step
	differs bool
	budget  int
}

func (r *repairer) take(id logic.RuleID) bool {
	rule := &r.model.Rules[id]
	allowed := !r.state.Has(rule.Effect) && r.world.Allows(rule, r.state)
	if allowed {
		system.Set(r.state, rule.Effect)
		r.steps = append(r.steps, logic.Step{Rule: id, User: r.user})
	}
	return allowed
}

func (r *repairer) takeAgain(effect logic.Lit, origin policy.RuleID) bool {
	return slices.ContainsFunc(r.model.Achievers(effect), func(id logic.RuleID) bool { return r.model.Rules[id].Origin == origin && r.take(id) })
}

// achieve makes a literal true of the user, or else changes nothing.
func (r *repairer) achieve(l logic.Lit, depth int) bool {
	if r.state.Has(l) || slices.ContainsFunc(r.model.Achievers(l), r.take) {
		return true
	}
	return depth > 0 && slices.ContainsFunc(r.model.Achievers(l), func(id logic.RuleID) bool {
		return r.attempt(func() bool { return r.achieveAll(r.model.Rules[id].Pre, depth-1) && r.take(id) })
	})
}

// achieveAll gives before it takes away, because giving one role often needs another that must then go.
func (r *repairer) achieveAll(c logic.Conjunction, depth int) bool {
	for _, negative := range []bool{false, true} {
		for _, l := range c {
			if l.Negative() == negative && !r.achieve(l, depth) {
				return false
			}
		}
	}
	return r.state.HasAll(c)
}

func (r *repairer) attempt(try func() bool) bool {
	taken := len(r.steps)
	if r.budget--; r.budget > 0 && try() {
		return true
	}
	for _, step := range slices.Backward(r.steps[taken:]) {
		system.Set(r.state, r.model.Rules[step.Rule].Effect.Not())
	}
	r.steps = r.steps[:taken]
	return false
}

func (r *repairer) finish() bool {
	if slices.ContainsFunc(r.model.Goals, r.world.Satisfies) {
		return true
	}
	r.differs = true
	return r.state != nil && slices.ContainsFunc(r.model.Goals, func(goal logic.Conjunction) bool {
		return r.attempt(func() bool { return r.achieveAll(goal, maxDetour) })
	})
}
