// Package logic has the transition systems and formulas of the symbolic backend.
//
// In a [System] each user is a vector of Boolean variables, and each rule asks for a
// conjunction of literals and sets one. A set of states is a disjunction of cubes. Every
// formula lies in the Bernays-Schönfinkel-Ramsey (BSR, or EPR) fragment: ∃∀ over
// predicates, constants and equality.
//
//	conjunction.go  variables, literals, and conjunctions about one user
//	system.go       rules, classes of users, runs and edits
//	cube.go         existential cubes over several users, and their subsumption
//	preimage.go     the pre-image of a cube under one rule
//	index.go        a set of cubes that finds a subsumer quickly
//	formula.go      formulas, written as SMT-LIB 2
//	bsr.go          cubes and the initial state as formulas
package logic
