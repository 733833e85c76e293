package logic

import (
	"slices"
)

// Cube is ∃x0..xk, all different, such that each xi meets the i-th conjunction. It has at least one.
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
	return len(c) == 1 || Match(len(c), len(other), One, func(i, j int) bool { return c[i].Subsumes(other[j]) }) != nil
}

// Seat finds a class for each variable of c, whose users meet its conjunction at the start
// and are enough to go round. It returns nil when the initial state does not meet c.
func (c Cube) Seat(classes []Class) []ClassID {
	places := Match(len(c), len(classes),
		func(class int) int { return classes[class].Size() },
		func(i, class int) bool { return classes[class].Satisfies(c[i]) })
	var seats []ClassID
	for _, class := range places {
		seats = append(seats, ClassID(class))
	}
	return seats
}

// Vars lists, in increasing order, the variables that the cubes speak of.
func Vars(cubes ...Cube) []Var {
	var vars []Var
	for _, conjunction := range slices.Concat(cubes...) {
		for _, l := range conjunction {
			vars = append(vars, l.Var())
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}
