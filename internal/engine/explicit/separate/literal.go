package separate

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
)

// After slicing, every literal is one that an [alphabet] has renumbered.

// goalMet stands for the goal in the backward graph. No alphabet gives it out.
const goalMet logic.Lit = 0

type set = system.LitSet

// alphabet numbers only the variables that have been relevant, which keeps
// states narrow. It only grows, so a stored state keeps its meaning after a change.
type alphabet map[logic.Var]logic.Var

func (a alphabet) rename(l logic.Lit) logic.Lit {
	v, known := a[l.Var()]
	if !known {
		v = logic.Var(len(a) + 1)
		a[l.Var()] = v
	}
	if l.Negative() {
		return v.Neg()
	}
	return v.Pos()
}

func (a alphabet) renameAll(lits []logic.Lit) []logic.Lit {
	renamed := make([]logic.Lit, len(lits))
	for i, l := range lits {
		renamed[i] = a.rename(l)
	}
	return renamed
}

func (a alphabet) bound() int { return 2 * (len(a) + 1) }

// widen copies a set into one that may have a larger bound.
func widen(into, from set) set {
	clear(into[copy(into, from):])
	return into
}

// maskOf matches the sets that have all of the literals or, unless present, none of them.
func maskOf(lits []logic.Lit, present bool) (m states.Mask) {
	for _, l := range lits {
		m.Require(int(l), present)
	}
	return m
}

// differenceOverlaps reports whether a literal of among is in s and not in other.
func differenceOverlaps(s, other, among set) bool {
	for i, word := range s {
		if word&^other[i]&among[i] != 0 {
			return true
		}
	}
	return false
}

// difference puts in into the literals of s that are not in other.
func difference(into, s, other set) set {
	for i, word := range s {
		into[i] = word &^ other[i]
	}
	return into
}
