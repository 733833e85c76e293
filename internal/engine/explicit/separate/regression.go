package separate

import (
	"encoding/binary"
	"slices"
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
	revokers    map[literal]ruleKey // by the literal "held"
	irrevocable set                 // the paper's Irrev, of the roles that some rule needs absent
	initial     []set               // each start, with the irrevocable roles that it holds and no rule needs held
}

// label is the ⟨P ∧ ¬N, T⟩ of an edge. The goal is the label of the edges into the node {goalMet}.
type label struct {
	key       labelKey
	rule      ruleKey
	effect    literal
	needs     []literal // P
	absent    []literal // N, as literals "held"
	blockers  mask      // N again
	conflicts mask      // what the edge's head must not hold: N, and the opposites of P
}

type labelKey string

func newRegression(in *instance) *regression {
	r := &regression{instance: in, revokers: map[literal]ruleKey{}, irrevocable: in.newSet()}
	for _, rule := range in.rules {
		if rule.effect.negative() && len(rule.pre) == 0 {
			r.revokers[rule.effect.not()] = rule.key
		}
	}
	tracked := r.trackedAbsences()
	for l := range in.wanted.All() {
		if l.negative() && !tracked.Has(l) && r.revokers[l.not()] == "" {
			r.irrevocable.Add(l.not())
		}
	}
	for _, from := range in.starts {
		state := slices.Clone(from.state)
		for held := range r.irrevocable.All() {
			if !state.Has(held.not()) {
				state.Add(held)
			}
		}
		r.initial = append(r.initial, state)
	}
	for _, goal := range in.goals {
		r.addLabel(rule{effect: goalMet, pre: goal}, tracked)
	}
	for _, rule := range in.rules {
		if !rule.effect.negative() || tracked.Has(rule.effect) {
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
		if r.helpers.Has(rule.effect) {
			for _, l := range rule.pre {
				tracked.Add(l | 1)
			}
		} else if rule.effect.negative() && r.revokers[rule.effect.not()] == "" {
			tracked.Add(rule.effect)
		}
	}
	return tracked
}

func (r *regression) addLabel(source rule, tracked set) {
	made := label{rule: source.key, effect: source.effect}
	var opposites []literal
	for _, l := range source.pre {
		if !l.negative() || tracked.Has(l) {
			made.needs = append(made.needs, l)
		} else {
			made.absent = append(made.absent, l.not())
		}
		opposites = append(opposites, l.not())
	}
	made.blockers, made.conflicts = newMask(made.absent...), newMask(opposites...)
	var key []byte
	for _, l := range slices.Concat([]literal{made.effect}, made.needs, []literal{-1}, made.absent) {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	made.key = labelKey(key)
	r.labels = append(r.labels, made)
}

// planAlong turns a path of the graph into a run: each edge revokes what it needs absent, and then has its effect.
func (r *regression) planAlong(from int, path []*label) plan {
	run, state := plan{start: from}, slices.Clone(r.starts[from].state)
	apply := func(key ruleKey, effect literal) {
		run.steps = append(run.steps, key)
		state.Remove(effect.not())
		state.Add(effect)
	}
	for _, edge := range path {
		if state.Has(edge.effect) || r.helpers.Has(edge.effect) {
			continue
		}
		for _, held := range edge.absent {
			if !state.Has(held.not()) {
				apply(r.revokers[held], held.not())
			}
		}
		if edge.effect != goalMet {
			apply(edge.rule, edge.effect)
		}
	}
	return run
}
