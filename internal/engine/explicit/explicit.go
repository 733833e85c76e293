// Package explicit has what its two families of explicit-state engines, separate
// and shared, have in common: how they read a model, and how they report reuse.
package explicit

import (
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// IsCandidate reports whether the goal is about the class's users.
func IsCandidate(m *translate.Model, class *logic.Class) bool {
	return m.Property.Subject.Scope == policy.Anyone || class.Has(translate.SubjectVar.Pos())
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

// Repeated is the reuse of an earlier verdict that still stands.
func Repeated(verdict policy.Verdict) engine.Reuse {
	if verdict == policy.Reachable {
		return engine.Reuse{Kind: engine.RunReplays}
	}
	return engine.Reuse{Kind: engine.ProofHolds}
}

// Resumed is the reuse of a search that took so many states from a stored graph.
func Resumed(kept int) engine.Reuse {
	if kept == 0 {
		return engine.Reuse{}
	}
	return engine.Reuse{Kind: engine.Resumed, Kept: kept}
}
