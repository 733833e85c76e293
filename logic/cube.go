package logic

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/matching"
)

// Cube is ∃x0..xk, all different, such that each xi satisfies the i-th conjunction. It has at least one.
type Cube []Conjunction

// Clone copies c into memory of its own.
func (c Cube) Clone() Cube {
	lits, clone := slices.Concat(c...), make(Cube, len(c))
	for i, conjunction := range c {
		clone[i], lits = lits[:len(conjunction):len(conjunction)], lits[len(conjunction):]
	}
	return clone
}

// Subsumes reports whether each conjunction of c is part of a different conjunction of other, so that other implies c.
func (c Cube) Subsumes(other Cube) bool {
	if len(c) > len(other) {
		return false
	}
	for _, conjunction := range c {
		if !slices.ContainsFunc(other, conjunction.Subsumes) {
			return false
		}
	}
	if len(c) == 1 {
		return true
	}
	places, _ := matching.Match(len(c), len(other), matching.One, func(i, j int) bool { return c[i].Subsumes(other[j]) })
	return places != nil
}

// Match finds a class for each variable of c, whose users satisfy its conjunction at the start
// and are enough to go round. It returns nil when the initial state does not satisfy c.
func (c Cube) Match(classes []Class) []ClassID {
	match, _ := matching.Match(len(c), ClassID(len(classes)),
		func(class ClassID) int { return classes[class].Size() },
		func(i int, class ClassID) bool { return classes[class].Satisfies(c[i]) })
	return match
}
