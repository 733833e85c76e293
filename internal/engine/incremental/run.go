package incremental

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// keptRun is the last run that was found. It outlives its trace, since a later change may let it be mended.
type keptRun struct {
	trace *policy.Trace // nil once a change may have broken it
	moves []logic.Move
	aims  []aim // for each move
	by    engine.Name
	found bool
}

// aim is what a move brought about, which stays meaningful when its rule has gone.
type aim struct {
	effect logic.Lit
	user   policy.UserID
}

func (k *keptRun) keep(m *translate.Model, trace *policy.Trace, by engine.Name) {
	k.suggest(m, trace)
	k.trace, k.by = trace, by
}

func (k *keptRun) suggest(m *translate.Model, trace *policy.Trace) {
	p := m.Policy
	k.moves, k.aims, k.found = make([]logic.Move, len(trace.Steps)), k.aims[:0], true
	for i, step := range trace.Steps {
		user := step.User
		if nth := int(user) - len(p.Users); nth >= 0 {
			user = policy.UserID(len(p.Users) + int(trace.Joined[nth]) + nth*len(p.Newcomers))
		}
		k.moves[i], k.aims = logic.Move{Rule: step.Rule, User: user}, append(k.aims, aim{translate.EffectOf(&p.Rules[step.Rule]), user})
	}
}

func (k *keptRun) changed(m *translate.Model, delta logic.Delta) {
	if k.trace == nil {
		return
	}
	usesDeleted := len(delta.Deleted) > 0 && slices.ContainsFunc(k.moves, func(move logic.Move) bool {
		return move.Rule == m.Rules[delta.Deleted[0]].Origin
	})
	if usesDeleted || delta.Classes || delta.Rebuilt {
		k.trace = nil
	}
}

// mend goes for the run's aims in turn, by whatever rules there are now, and passes over those that it cannot reach.
func (k *keptRun) mend(m *translate.Model) (steps []logic.Step, reuse engine.ReuseKind, mended bool) {
	if !k.found {
		return nil, 0, false
	}
	r := mender{model: m, world: system.NewWorld(&m.System), budget: 200 + 8*len(k.aims), steps: make([]logic.Step, 0, len(k.aims))}
	for i, aim := range k.aims {
		if r.state, r.user = r.world.State(aim.user), aim.user; r.state != nil && !r.takeAgain(aim.effect, k.moves[i].Rule) {
			r.differs = true
			r.achieve(aim.effect, maxDetour)
		}
	}
	if !r.finish() {
		return nil, 0, false
	}
	if r.differs {
		return r.steps, engine.RunRepaired, true
	}
	return r.steps, engine.RunReplays, true
}

// maxDetour is how deep the mender goes into the conditions of conditions.
const maxDetour = 3

type mender struct {
	model   *translate.Model
	world   *system.World
	user    policy.UserID
	state   system.LitSet // the user's
	steps   []logic.Step
	differs bool
	budget  int
}

func (r *mender) take(id logic.RuleID) bool {
	rule := &r.model.Rules[id]
	allowed := !r.state.Has(rule.Effect) && r.world.Allows(rule, r.state)
	if allowed {
		system.Set(r.state, rule.Effect)
		r.steps = append(r.steps, logic.Step{Rule: id, User: r.user})
	}
	return allowed
}

func (r *mender) takeAgain(effect logic.Lit, origin policy.RuleID) bool {
	return slices.ContainsFunc(r.model.Achievers(effect), func(id logic.RuleID) bool { return r.model.Rules[id].Origin == origin && r.take(id) })
}

// achieve makes a literal true of the user, or else changes nothing.
func (r *mender) achieve(l logic.Lit, depth int) bool {
	if r.state.Has(l) || slices.ContainsFunc(r.model.Achievers(l), r.take) {
		return true
	}
	return depth > 0 && slices.ContainsFunc(r.model.Achievers(l), func(id logic.RuleID) bool {
		return r.attempt(func() bool { return r.achieveAll(r.model.Rules[id].Pre, depth-1) && r.take(id) })
	})
}

// achieveAll gives before it takes away, because giving one role often needs another that must then go.
func (r *mender) achieveAll(c logic.Conjunction, depth int) bool {
	for _, negative := range []bool{false, true} {
		for _, l := range c {
			if l.Negative() == negative && !r.achieve(l, depth) {
				return false
			}
		}
	}
	return r.state.HasAll(c)
}

func (r *mender) attempt(try func() bool) bool {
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

func (r *mender) finish() bool {
	if slices.ContainsFunc(r.model.Goals, r.world.Satisfies) {
		return true
	}
	r.differs = true
	return r.state != nil && slices.ContainsFunc(r.model.Goals, func(goal logic.Conjunction) bool {
		return r.attempt(func() bool { return r.achieveAll(goal, maxDetour) })
	})
}
