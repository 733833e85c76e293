package system

import (
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Proof is [evidence.Proof] over a system's variables: no reachable state satisfies a lemma.
type Proof struct {
	Lemmas    []logic.Cube
	Headcount *Headcount
	Instance  *InstanceProof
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

// InstanceProof is [evidence.Instance] over a system's variables.
type InstanceProof struct {
	Groups                    []Group
	Lemmas                    [][]GroundLit
	Administrators, Witnesses []logic.Conjunction
}

// Group is so many members who start as one user does.
type Group struct {
	Size  int
	Like  policy.UserID
	Order []logic.Lit
	// Remembered is as in [Proof], for these members alone.
	Remembered []logic.Lit
}

// GroundLit is a literal of one member.
type GroundLit struct {
	Member evidence.Member
	Lit    logic.Lit
}
