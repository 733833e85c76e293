package reduce

import (
	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/system"
)

// slice keeps the rules whose effect is wanted by a goal or by a kept rule. It
// works on literals, so a role that is only ever needed keeps no can_revoke.
func (r *Reduced) slice(byEffect *system.RuleIndex, inPlace bool) {
	r.wanted = bitset.New[system.Lit](r.Lits())
	var todo []system.Lit
	want := func(lits ...system.Lit) {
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
	count := 0
	for i := 0; i < len(todo); i++ {
		for _, id := range byEffect.Of(todo[i]) {
			rule := &r.Rules[id]
			if rule.Deleted {
				continue
			}
			count++
			want(rule.Pre...)
			want(rule.Admin...)
			// Proofs are read with every helper clear, so a helper that can be set must stay clearable.
			if rule.Origin == system.Internal && !rule.Effect.Negative() {
				want(rule.Effect.Not())
			}
		}
	}
	kept := r.Rules[:0]
	if !inPlace {
		kept = make([]system.Rule, 0, count)
	}
	for id, rule := range r.Live() {
		if r.wanted.Has(rule.Effect) {
			if kept = append(kept, *rule); !inPlace {
				kept[len(kept)-1].Parent = id
			}
		}
	}
	r.Rules = kept
}
