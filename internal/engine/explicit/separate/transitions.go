package separate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
)

// transitions is an instance's rules, arranged for forward search. A state is
// the set of wanted literals that are true. A rule that changes a mixed role is
// visible. Any other only adds a literal, so it disables nothing and is invisible.
// A helper is in a closed state exactly when its disjunction is true there.
type transitions struct {
	*instance
	goalMasks []states.Mask
	visible   []logic.Lit // the effects that have visible rules
	byEffect  [][]step    // the visible rules
	invisible []step
	watchers  [][]step // the invisible rules, by each literal of their preconditions

	alternatives map[logic.Lit][]step // by helper
	clears       [][]logic.Lit        // by visible effect: the helpers that it could falsify

	todo []logic.Lit
}

type step struct {
	when   states.Mask
	effect logic.Lit
	rule   *rule
}

func newTransitions(in *instance) *transitions {
	t := &transitions{instance: in, byEffect: make([][]step, in.bound), watchers: make([][]step, in.bound)}
	t.alternatives, t.clears = map[logic.Lit][]step{}, make([][]logic.Lit, in.bound)
	for _, goal := range in.goals {
		t.goalMasks = append(t.goalMasks, maskOf(goal, true))
	}
	dependents := explicit.Dependents{}
	for i := range in.rules {
		r := &in.rules[i]
		s := step{maskOf(r.Pre, true), r.Effect, r}
		if in.mixed(r.Effect) {
			if t.byEffect[r.Effect] == nil {
				t.visible = append(t.visible, r.Effect)
			}
			t.byEffect[r.Effect] = append(t.byEffect[r.Effect], s)
			continue
		}
		t.invisible = append(t.invisible, s)
		if in.helpers.Has(r.Effect) {
			t.alternatives[r.Effect] = append(t.alternatives[r.Effect], s)
			dependents.Add(&r.Rule)
		}
		for _, l := range r.Pre {
			t.watchers[l] = append(t.watchers[l], s)
		}
	}
	for _, effect := range t.visible {
		t.clears[effect] = dependents.RestingOn(effect.Not(), nil)
	}
	return t
}

func (t *transitions) isGoal(state set) bool {
	return slices.ContainsFunc(t.goalMasks, func(goal states.Mask) bool { return goal.Matches(state) })
}

func (s *step) enabled(state set) bool { return !state.Has(s.effect) && s.when.Matches(state) }

// enabling is a visible rule that can have the effect in the state, or nil.
func (t *transitions) enabling(state set, effect logic.Lit) *rule {
	if state.Has(effect) {
		return nil
	}
	steps := t.byEffect[effect]
	for i := range steps {
		if steps[i].when.Matches(state) {
			return steps[i].rule
		}
	}
	return nil
}

// initial puts the closure of a start in state. Like the methods below, it adds the rules it applies to run, unless that is nil.
func (t *transitions) initial(state set, from int, run *plan) {
	copy(state, t.starts[from].state)
	t.fire(state, t.invisible, run)
	t.close(state, run)
}

// take changes a closed state by a visible transition, and closes it again.
func (t *transitions) take(state set, effect logic.Lit, run *plan) {
	system.Set(state, effect)
	for _, helper := range t.clears[effect] {
		state.Remove(helper)
	}
	for _, helper := range t.clears[effect] {
		t.fire(state, t.alternatives[helper], run)
	}
	t.fire(state, t.watchers[effect], run)
	t.close(state, run)
}

// reclose closes a state that differs from a closed one only by the added literals, and by some that it lacks.
func (t *transitions) reclose(state, added set) {
	t.todo = slices.AppendSeq(t.todo, added.All())
	t.close(state, nil)
}

func (t *transitions) close(state set, run *plan) {
	for len(t.todo) > 0 {
		last := len(t.todo) - 1
		l := t.todo[last]
		t.todo = t.todo[:last]
		t.fire(state, t.watchers[l], run)
	}
}

func (t *transitions) fire(state set, steps []step, run *plan) {
	for i := range steps {
		if s := &steps[i]; s.enabled(state) {
			state.Add(s.effect)
			t.todo = append(t.todo, s.effect)
			if run != nil {
				run.steps = append(run.steps, s.rule.key)
			}
		}
	}
}
