package separate

import "slices"

// transitions is an instance's rules, arranged for forward search. A state is
// the set of wanted literals that are true. A rule that changes a mixed role is
// visible. Any other only adds a literal, so it disables nothing and is invisible.
type transitions struct {
	*instance
	goalMasks []mask
	visible   []literal // the effects that have visible rules
	byEffect  [][]step  // the visible rules
	invisible []step
	watchers  [][]step // the invisible rules, by each literal of their preconditions

	todo []literal
}

type step struct {
	when   mask
	effect literal
	rule   *rule
}

func newTransitions(in *instance) *transitions {
	t := &transitions{instance: in, byEffect: make([][]step, in.bound), watchers: make([][]step, in.bound)}
	for _, goal := range in.goals {
		t.goalMasks = append(t.goalMasks, newMask(goal...))
	}
	for i := range in.rules {
		r := &in.rules[i]
		s := step{newMask(r.pre...), r.effect, r}
		if in.mixed(r.effect) {
			if t.byEffect[r.effect] == nil {
				t.visible = append(t.visible, r.effect)
			}
			t.byEffect[r.effect] = append(t.byEffect[r.effect], s)
			continue
		}
		t.invisible = append(t.invisible, s)
		for _, l := range r.pre {
			t.watchers[l] = append(t.watchers[l], s)
		}
	}
	return t
}

func (t *transitions) isGoal(state set) bool {
	return slices.ContainsFunc(t.goalMasks, func(goal mask) bool { return goal.within(state) })
}

func (s *step) enabled(state set) bool { return !state.Has(s.effect) && s.when.within(state) }

// enabling is a visible rule that can have the effect in the state, or nil.
func (t *transitions) enabling(state set, effect literal) *rule {
	if state.Has(effect) {
		return nil
	}
	steps := t.byEffect[effect]
	for i := range steps {
		if steps[i].when.within(state) {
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
func (t *transitions) take(state set, effect literal, run *plan) {
	state.Remove(effect.not())
	state.Add(effect)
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
