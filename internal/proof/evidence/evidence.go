// Package evidence says what a proof of "unreachable" is, in terms of the policy
// as written. Engines produce it; the certificate checker judges it and trusts nothing about where it came from.
package evidence

import "github.com/rolereach/rolereach/policy"

// FactKind is what a [Fact] tests.
type FactKind uint8

// The kinds of fact. EverHeld and EverLacked look at the whole run so far, its first and its current state included.
const (
	Held       FactKind = iota // the user holds Role directly
	EverHeld                   // the user has held Role directly in some state
	EverLacked                 // the user has been without the direct Role in some state
	Subject                    // the property is about this user
	Trusted                    // the user never acts as an administrator
)

// Fact is a statement about one user.
type Fact struct {
	Kind    FactKind
	Role    policy.RoleID
	Negated bool
}

// Conjunction is satisfied by a user of whom all its facts are true.
type Conjunction []Fact

// Cube is satisfied by a state that has a different user for each conjunction.
type Cube []Conjunction

// Invariant claims that no reachable state satisfies any of its cubes.
//
// It is closed when no step leads from a state that satisfies none of them to a
// state that satisfies one, whatever the number of users. For an alone property the
// steps are those in which a user acts on themselves.
type Invariant []Cube

// Proof shows that a goal is unreachable. Its Invariant is closed, and the
// initial state, with any number of newcomers, satisfies none of its cubes.
// Without a Headcount or an Instance, of which it has one at most, it also excludes every state in which the goal is satisfied.
type Proof struct {
	Invariant Invariant
	Headcount *Headcount
	Instance  *Instance
}

// Headcount shows that the goal needs more people than there are: somebody must
// reach each landmark, it then stays true of them, the proof's Invariant lets nobody
// reach two, and fewer users are eligible than there are landmarks. Each of its claims
// about steps and goals may assume the proof's Invariant.
type Headcount struct {
	Landmarks []Landmark
	// Eligible covers every landmark, and no step takes a user who satisfies none of these
	// conjunctions to one of them. So only those who satisfy one at the start can reach a landmark.
	Eligible []Conjunction
}

// Landmark is a fact that must become true of somebody before the goal is satisfied.
type Landmark struct {
	Fact Fact
	// Needed excludes the goal, is true at the start, and is kept by every step
	// from a state in which the fact is true of nobody to another such state.
	Needed Invariant
}
