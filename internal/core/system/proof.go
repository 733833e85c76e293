package system

import (
	"github.com/rolereach/rolereach/logic"
)

// Proof is [evidence.Proof] over a system's variables: no reachable state satisfies a lemma.
type Proof struct {
	Lemmas    []logic.Cube
	Headcount *Headcount
	// Remembered holds the literals whose variables the lemmas read as "has ever
	// been so". A search that leaves out every rule with the opposite effect has really tracked that.
	Remembered []logic.Lit
}

// Headcount is [evidence.Headcount] over a system's variables.
type Headcount struct {
	Landmarks []Landmark
	Eligible  []logic.Conjunction
}

// Landmark is [evidence.Landmark] over a system's variables.
type Landmark struct {
	Lit    logic.Lit
	Needed []logic.Cube
}
