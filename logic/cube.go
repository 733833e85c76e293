package logic

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
)

// Cube is ∃x0..xk, all different, such that each xi meets the i-th profile. It has at least one.
type Cube []system.Cube

// Clone copies c into memory of its own.
func (c Cube) Clone() Cube {
	lits, clone := slices.Concat(c...), make(Cube, len(c))
	for i, profile := range c {
		clone[i], lits = lits[:len(profile):len(profile)], lits[len(profile):]
	}
	return clone
}

// Subsumes reports whether each profile of c is part of a different profile of other, so that other implies c.
func (c Cube) Subsumes(other Cube) bool {
	if len(c) > len(other) {
		return false
	}
	for _, profile := range c {
		if !slices.ContainsFunc(other, profile.Subsumes) {
			return false
		}
	}
	return len(c) == 1 || Match(len(c), len(other), One, func(i, j int) bool { return c[i].Subsumes(other[j]) }) != nil
}

// Seat finds a class for each variable of c, whose users meet its profile at the start
// and are enough to go round. It returns nil when the initial state does not meet c.
func (c Cube) Seat(classes []system.Class) []system.ClassID {
	places := Match(len(c), len(classes),
		func(class int) int { return classes[class].Size() },
		func(i, class int) bool { return classes[class].Meets(c[i]) })
	var seats []system.ClassID
	for _, class := range places {
		seats = append(seats, system.ClassID(class))
	}
	return seats
}

// Vars lists, in increasing order, the variables that the cubes speak of.
func Vars(cubes ...Cube) []system.Var {
	var vars []system.Var
	for _, profile := range slices.Concat(cubes...) {
		for _, l := range profile {
			vars = append(vars, l.Var())
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}
