// Package explicit has what its two families of explicit-state engines, separate
// and shared, have in common: how they read a model, and how they follow its edits.
package explicit

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/translate"
)

// IsCandidate reports whether the goal is about the class's users.
func IsCandidate(m *translate.Model, class *logic.Class) bool {
	return m.Property.ConcernsEverybody() || class.Has(translate.SubjectVar.Pos())
}

// IsLock reports whether l says that a helper variable is clear.
func IsLock(m *translate.Model, l logic.Lit) bool { return l.Negative() && l.Var() >= m.FirstHelper() }

// WithoutLocks leaves out the literals that wait for a helper to be clear. They would make each helper a mixed
// role, which doubles the states. The engines instead keep a helper true exactly when its disjunction is.
func WithoutLocks(m *translate.Model, pre logic.Conjunction) logic.Conjunction {
	isLock := func(l logic.Lit) bool { return IsLock(m, l) }
	if !slices.ContainsFunc(pre, isLock) {
		return pre
	}
	return slices.DeleteFunc(slices.Clone(pre), isLock)
}

// AppendKey appends a map key that is equal for rules that differ only in their administrators.
func AppendKey(key []byte, rule *logic.Rule) []byte {
	return system.AppendKey(system.AppendKey(key, rule.Pre), logic.Conjunction{rule.Effect})
}

// Dependents lists, for a literal, the helpers with an alternative that mentions it. Setting a helper
// is an invisible step, and a visible step clears those that it could falsify, for the closure to set again.
type Dependents map[logic.Lit][]logic.Lit

// Add takes note of a rule that sets a helper, and ignores any other.
func (d Dependents) Add(rule *logic.Rule) {
	if rule.Origin == logic.NoOrigin {
		for _, l := range rule.Pre {
			d[l] = append(d[l], rule.Effect)
		}
	}
}

// RestingOn adds to helpers those that depend on l at any depth.
func (d Dependents) RestingOn(l logic.Lit, helpers []logic.Lit) []logic.Lit {
	for _, helper := range d[l] {
		if !slices.Contains(helpers, helper) {
			helpers = d.RestingOn(helper, append(helpers, helper))
		}
	}
	return helpers
}
