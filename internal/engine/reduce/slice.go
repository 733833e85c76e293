package reduce

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// slice keeps the rules whose effect is wanted by a goal or by a kept rule. It
// works on literals, so a role that is only ever needed keeps no can_revoke.
func (r *Reduced) slice(byEffect *system.RuleIndex, inPlace bool) {
	r.wanted = bitset.New[logic.Lit](r.Lits())
	var todo []logic.Lit
	want := func(lits ...logic.Lit) {
		for _, l := range lits {
			if !r.wanted.Has(l) {
				r.wanted.Add(l)
				todo = append(todo, l)
			}
		}
	}
	for _, goal := range r.Goals {
		want(goal...)
	}
	kept := bitset.New[logic.RuleID](len(r.Rules))
	keep := func(id logic.RuleID) {
		rule := &r.Rules[id]
		if rule.Deleted {
			return
		}
		kept.Add(id)
		want(rule.Pre...)
		want(rule.Admin...)
		// Proofs are read with every helper clear, so a helper that can be set must stay clearable.
		if rule.Origin == logic.Internal && !rule.Effect.Negative() {
			want(rule.Effect.Not())
		}
	}
	// Rules mostly come after those that they depend on, so one sweep from the end finds most without jumping about in memory.
	for id := logic.RuleID(len(r.Rules) - 1); id >= 0; id-- {
		if r.wanted.Has(r.Rules[id].Effect) {
			keep(id)
		}
	}
	for i := 0; i < len(todo); i++ {
		for _, id := range byEffect.Of(todo[i]) {
			if !kept.Has(id) {
				keep(id)
			}
		}
	}
	rules := r.Rules[:0]
	if !inPlace {
		rules = make([]logic.Rule, 0, kept.Count())
	}
	for id := range kept.All() {
		if rules = append(rules, r.Rules[id]); !inPlace {
			rules[len(rules)-1].Parent = id
		}
	}
	r.Rules = rules
}
