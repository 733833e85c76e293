package separate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// literal is a [logic.Lit] renumbered by an [alphabet]: even for "held", odd for "absent".
type literal int32

// goalMet stands for the goal in the backward graph. No alphabet gives it out.
const goalMet literal = 0

func (l literal) not() literal { return l ^ 1 }

func (l literal) negative() bool { return l&1 != 0 }

type set = bitset.Set[literal]

// alphabet numbers only the variables that have been relevant, which keeps
// states narrow. It only grows, so a stored state keeps its meaning after a change.
type alphabet map[logic.Var]literal

func (a alphabet) literal(l logic.Lit) literal {
	held, known := a[l.Var()]
	if !known {
		held = literal(a.bound())
		a[l.Var()] = held
	}
	if l.Negative() {
		return held.not()
	}
	return held
}

func (a alphabet) literals(cube logic.Conjunction) []literal {
	literals := make([]literal, len(cube))
	for i, l := range cube {
		literals[i] = a.literal(l)
	}
	return literals
}

func (a alphabet) bound() int { return 2 * (len(a) + 1) }

// widen copies a set into one that may have a larger bound.
func widen(into, from set) set {
	clear(into[copy(into, from):])
	return into
}

// mask is a few literals, grouped by the word of a set that they fall in.
type mask []maskWord

type maskWord struct {
	at   int
	bits uint64
}

func newMask(literals ...literal) mask {
	var m mask
	for _, l := range literals {
		i := slices.IndexFunc(m, func(w maskWord) bool { return w.at == int(l/64) })
		if i < 0 {
			i, m = len(m), append(m, maskWord{at: int(l / 64)})
		}
		m[i].bits |= 1 << (l % 64)
	}
	return m
}

func (m mask) within(s set) bool {
	for _, w := range m {
		if w.bits&^s[w.at] != 0 {
			return false
		}
	}
	return true
}

func (m mask) overlaps(s set) bool {
	for _, w := range m {
		if w.bits&s[w.at] != 0 {
			return true
		}
	}
	return false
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
