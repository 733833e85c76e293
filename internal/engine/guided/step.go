package guided

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// stepper is the working memory for taking one step.
type stepper struct {
	step    *op           // nil while the goal is tested
	settled map[fact]opID // the helpers inferred, or found out of reach, for this step
	raised  []*op         // the helpers set for this step
	// trace, if not nil, is given each flat step.
	trace func(rule logic.RuleID, user userIndex)
}

func (t *task) begin(step *op) {
	t.step, t.raised = step, t.raised[:0]
	clear(t.settled)
}

// apply takes a step if the state allows it and it changes something.
func (t *task) apply(state factSet, id opID) bool {
	o, needs := &t.ops[id], t.preconditions(id)
	if state.Has(o.effect) {
		return false
	}
	t.begin(o)
	admin := noOp
	if last := len(needs) - 1; last >= 0 && !t.isLiteral(needs[last]) {
		if admin = t.infer(state, needs[last]); admin == noOp {
			return false
		}
		needs = needs[:last]
	}
	if !t.holds(state, o.user, needs) {
		return false
	}
	if admin != noOp {
		t.prepare(state, t.ops[admin].user, t.ops[admin].conjunction)
	}
	t.take(state, o.user, o.rule)
	for _, helper := range slices.Backward(t.raised) {
		t.take(state, helper.user, t.clearing[t.system.Rules[helper.rule].Effect.Var()])
	}
	return true
}

func (t *task) isGoal(state factSet) bool {
	t.begin(nil)
	return t.infer(state, t.goal) != noOp
}

// finish makes a goal really true in a state that isGoal.
func (t *task) finish(state factSet) {
	t.begin(nil)
	goal := &t.ops[t.infer(state, t.goal)]
	t.prepare(state, goal.user, goal.conjunction)
}

func (t *task) holds(state factSet, user userIndex, needs []fact) bool {
	for _, f := range needs {
		if !state.Has(f) && (!t.isHelper(logic.Lit(f-t.fact(user, 0))) || t.inferHelper(state, f) == noOp) {
			return false
		}
	}
	return true
}

func (t *task) inferHelper(state factSet, helper fact) opID {
	id, known := t.settled[helper]
	if !known {
		id = t.infer(state, helper)
		t.settled[helper] = id
	}
	return id
}

// infer finds an inference of the fact that the state allows and that does not conflict with the step.
func (t *task) infer(state factSet, f fact) opID {
	first, _ := slices.BinarySearchFunc(t.ops[:t.inferences], f, func(o op, f fact) int { return int(o.effect - f) })
	for id := opID(first); id < t.inferences && t.ops[id].effect == f; id++ {
		if inference := &t.ops[id]; !t.conflictsWithStep(inference) && t.holds(state, inference.user, t.preconditions(id)) {
			return id
		}
	}
	return noOp
}

func (t *task) conflictsWithStep(inference *op) bool {
	if t.step == nil || t.step.user != inference.user {
		return false
	}
	effect := t.system.Rules[t.step.rule].Effect
	return slices.ContainsFunc(inference.conjunction, func(l logic.Lit) bool { return l == effect || t.step.conjunction.Has(l.Not()) })
}

// prepare makes true what is missing of a conjunction that holds: free literals and helpers.
func (t *task) prepare(state factSet, user userIndex, conjunction logic.Conjunction) {
	for _, l := range conjunction {
		switch f := t.fact(user, l); {
		case state.Has(f):
		case !t.isHelper(l):
			t.take(state, user, t.free[l])
		case l.Negative():
			t.take(state, user, t.clearing[l.Var()])
		default:
			helper := &t.ops[t.inferHelper(state, f)]
			t.take(state, user, helper.rule)
			t.raised = append(t.raised, helper)
		}
	}
}

func (t *task) take(state factSet, user userIndex, id logic.RuleID) {
	rule := &t.system.Rules[id]
	t.prepare(state, user, rule.Pre)
	system.Set(t.stateOf(state, user), rule.Effect)
	if t.trace != nil {
		t.trace(id, user)
	}
}
