package system

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// Slice is the cone of influence of some goals. A run to a goal is still one when
// the steps of the other rules are left out, since those make no relevant literal true.
//
// It works on literals, so a role that is only ever required keeps no can_revoke, and
// one that a condition negates, be it an administrator's, keeps them all.
type Slice struct {
	Lits  LitSet                   // the relevant literals: those of the goals, and of the conditions of Rules
	Rules bitset.Set[logic.RuleID] // the live rules whose effect is relevant
}

// NewSlice slices s for the given goals, in place of its own. byEffect may list deleted rules too.
func NewSlice(s *logic.System, byEffect func(logic.Lit) []logic.RuleID, goals []logic.Conjunction) Slice {
	slice := Slice{bitset.New[logic.Lit](s.Lits()), bitset.New[logic.RuleID](len(s.Rules))}
	var todo []logic.Lit
	require := func(lits ...logic.Lit) {
		for _, l := range lits {
			if !slice.Lits.Has(l) {
				slice.Lits.Add(l)
				todo = append(todo, l)
			}
		}
	}
	keep := func(id logic.RuleID) {
		rule := &s.Rules[id]
		if rule.Deleted {
			return
		}
		slice.Rules.Add(id)
		require(rule.Pre...)
		require(rule.Admin...)
		// Proofs are read with every helper clear, so a helper that can be set must stay clearable.
		if rule.Origin == logic.NoOrigin && !rule.Effect.Negative() {
			require(rule.Effect.Not())
		}
	}
	for _, goal := range goals {
		require(goal...)
	}
	// Rules mostly come after those that they depend on, so one sweep from the end finds most without jumping about in memory.
	for id := logic.RuleID(len(s.Rules) - 1); id >= 0; id-- {
		if slice.Lits.Has(s.Rules[id].Effect) {
			keep(id)
		}
	}
	for i := 0; i < len(todo); i++ {
		for _, id := range byEffect(todo[i]) {
			if !slice.Rules.Has(id) {
				keep(id)
			}
		}
	}
	return slice
}

// Reads reports whether either literal of v is relevant.
func (s Slice) Reads(v logic.Var) bool { return s.Lits.Has(v.Pos()) || s.Lits.Has(v.Neg()) }

// Select appends to kept the entries of a table by rule that belong to the slice. kept may be byRule[:0].
func Select[T any](s Slice, kept, byRule []T) []T {
	kept = slices.Grow(kept, s.Rules.Count())
	for id := range s.Rules.All() {
		kept = append(kept, byRule[id])
	}
	return kept
}
