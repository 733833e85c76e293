package separate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
)

// regression is an instance's rules, arranged for backward search.
//
// A role with an unconditional can_revoke is revoked whenever a rule needs it
// absent, and one with none is irrevocable. The paper has no other kind. The
// absence of a role whose revocation has a precondition is treated as a role of
// its own, which nodes hold and which its can_revoke rules assign. A node that
// holds a helper has edges only for that helper's alternatives.
type regression struct {
	*instance
	labels      []label
	revokers    map[logic.Lit]ruleKey // by the literal "held"
	irrevocable set                   // the paper's Irrev, of the roles that some rule needs absent
	initial     []set                 // each start, with the irrevocable roles that it holds and no rule needs held
}

// label is the ⟨P ∧ ¬N, T⟩ of an edge. The goal is the label of the edges into the node {goalMet}.
type label struct {
	key        labelKey
	rule       ruleKey
	effect     logic.Lit
	needs      []logic.Lit // P
	absent     []logic.Lit // N, as literals "held"
	unblocked  states.Mask // matches a set with no role of N
	consistent states.Mask // matches a head with no role of N, and no opposite of a literal of P
}

type labelKey string

func newRegression(in *instance) *regression {
	r := &regression{instance: in, revokers: map[logic.Lit]ruleKey{}, irrevocable: in.newSet()}
	for _, rule := range in.rules {
		if rule.Effect.Negative() && len(rule.Pre) == 0 {
			r.revokers[rule.Effect.Not()] = rule.key
		}
	}
	tracked := r.trackedAbsences()
	for l := range in.wanted.All() {
		if l.Negative() && !tracked.Has(l) && r.revokers[l.Not()] == "" {
			r.irrevocable.Add(l.Not())
		}
	}
	for _, from := range in.starts {
		state := slices.Clone(from.state)
		for held := range r.irrevocable.All() {
			if !state.Has(held.Not()) {
				state.Add(held)
			}
		}
		r.initial = append(r.initial, state)
	}
	for _, goal := range in.goals {
		r.addLabel(rule{Rule: logic.Rule{Effect: goalMet, Pre: goal}}, tracked)
	}
	for _, rule := range in.rules {
		if !rule.Effect.Negative() || tracked.Has(rule.Effect) {
			r.addLabel(rule, tracked)
		}
	}
	return r
}

// trackedAbsences has the absences that nodes hold: of the roles that can be
// revoked only on a condition, and of those in a helper's disjunction.
func (r *regression) trackedAbsences() set {
	tracked := r.newSet()
	for _, rule := range r.rules {
		if r.helpers.Has(rule.Effect) {
			for _, l := range rule.Pre {
				tracked.Add(l.Var().Neg())
			}
		} else if rule.Effect.Negative() && r.revokers[rule.Effect.Not()] == "" {
			tracked.Add(rule.Effect)
		}
	}
	return tracked
}

func (r *regression) addLabel(source rule, tracked set) {
	made := label{rule: source.key, effect: source.Effect}
	var opposites []logic.Lit
	for _, l := range source.Pre {
		if !l.Negative() || tracked.Has(l) {
			made.needs = append(made.needs, l)
		} else {
			made.absent = append(made.absent, l.Not())
		}
		opposites = append(opposites, l.Not())
	}
	made.unblocked, made.consistent = maskOf(made.absent, false), maskOf(opposites, false)
	made.key = labelKey(system.AppendKey(nil, slices.Concat([]logic.Lit{made.effect}, made.needs, []logic.Lit{-1}, made.absent)))
	r.labels = append(r.labels, made)
}

// planAlong turns a path of the graph into a run: each edge revokes what it needs absent, and then has its effect.
func (r *regression) planAlong(from int, path []*label) plan {
	run, state := plan{start: from}, slices.Clone(r.starts[from].state)
	apply := func(key ruleKey, effect logic.Lit) {
		run.steps = append(run.steps, key)
		system.Set(state, effect)
	}
	for _, edge := range path {
		if state.Has(edge.effect) || r.helpers.Has(edge.effect) {
			continue
		}
		for _, held := range edge.absent {
			if !state.Has(held.Not()) {
				apply(r.revokers[held], held.Not())
			}
		}
		if edge.effect != goalMet {
			apply(edge.rule, edge.effect)
		}
	}
	return run
}
