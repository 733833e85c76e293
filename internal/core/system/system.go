// Package system is the flat form of one question about a policy, on which the
// engines work: each user is a vector of Boolean variables, and each rule asks
// for a conjunction of literals and sets one.
//
// [Compile] removes hierarchy, exclusive pairs, permissions, trust, alone and
// disjunction. A small disjunction becomes several rules. A large one becomes a
// helper variable that a user may set while one of its alternatives is true, and
// must clear before that could change, so the size stays linear (see helper.go).
package system

import (
	"iter"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// Var is one Boolean fact about a user.
type Var int32

// Lit says that a variable is true (even values) or false (odd values).
type Lit int32

// Pos is the literal "v is true".
func (v Var) Pos() Lit { return Lit(v << 1) }

// Neg is the literal "v is false".
func (v Var) Neg() Lit { return Lit(v<<1 | 1) }

// Var is the variable that l speaks of.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not is the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Negative reports whether l says that its variable is false.
func (l Lit) Negative() bool { return l&1 != 0 }

// LitSet is a set of literals. A user's state is the set of those true of them.
type LitSet = bitset.Set[Lit]

// everyNegative is a word of a LitSet with all its negative literals.
const everyNegative = 0xAAAAAAAAAAAAAAAA

// RuleID indexes [System.Rules].
type RuleID int32

// Internal is the Origin of a rule that only sets or clears a helper variable.
const Internal policy.RuleID = -1

// Rule makes Effect true of a user who meets Pre, while some user, the same one
// or another, meets Admin. An empty Admin asks for nothing. Pre never mentions
// Effect's variable.
type Rule struct {
	Admin, Pre Cube
	Effect     Lit
	Origin     policy.RuleID
	Parent     RuleID // in a reduced system, the rule that this one was made from
	Deleted    bool   // only in a [Model] that has been edited
}

// ClassID indexes [System.Classes].
type ClassID int32

// Unbounded is the size of a class that newcomers may join.
const Unbounded = math.MaxInt32

// Class is a group of users who start in the same state.
type Class struct {
	Held  []Var // the variables that are true at the start, in increasing order
	Users []policy.UserID
	// When Stride is not 0, the class also has the newcomers Joiner, Joiner+Stride, and so on.
	Joiner, Stride policy.UserID
}

// Size is the number of users in the class, or [Unbounded].
func (c *Class) Size() int {
	if c.Stride != 0 {
		return Unbounded
	}
	return len(c.Users)
}

// User is the i-th user of the class, for i below its size.
func (c *Class) User(i int) policy.UserID {
	if i < len(c.Users) {
		return c.Users[i]
	}
	return c.Joiner + c.Stride*policy.UserID(i-len(c.Users))
}

// Has reports whether l is true of the class's users at the start.
func (c *Class) Has(l Lit) bool {
	_, held := slices.BinarySearch(c.Held, l.Var())
	return held != l.Negative()
}

// Meets reports whether the class's users meet the cube at the start.
func (c *Class) Meets(cube Cube) bool {
	return !slices.ContainsFunc(cube, func(l Lit) bool { return !c.Has(l) })
}

// System asks whether some user can come to meet one of Goals.
type System struct {
	Vars    int
	Rules   []Rule
	Classes []Class
	Goals   []Cube
}

// Lits is the number of literals.
func (s *System) Lits() int { return 2 * s.Vars }

// Live yields the rules that are not deleted.
func (s *System) Live() iter.Seq2[RuleID, *Rule] {
	return func(yield func(RuleID, *Rule) bool) {
		for i := range s.Rules {
			if !s.Rules[i].Deleted && !yield(RuleID(i), &s.Rules[i]) {
				return
			}
		}
	}
}

// Start is the set of literals true of the class's users at the start.
func (s *System) Start(c *Class) LitSet {
	state := bitset.New[Lit](s.Lits())
	for i := range state {
		state[i] = everyNegative
	}
	if spare := s.Lits() % 64; spare != 0 {
		state[len(state)-1] &= 1<<spare - 1
	}
	for _, v := range c.Held {
		Set(state, v.Pos())
	}
	return state
}

// Set makes l true in a user's state.
func Set(state LitSet, l Lit) {
	state.Add(l)
	state.Remove(l.Not())
}

// Independent reports whether no rule asks for an administrator, so that each user can be searched alone.
func (s *System) Independent() bool {
	for _, rule := range s.Live() {
		if len(rule.Admin) > 0 {
			return false
		}
	}
	return true
}

// Move applies the flat rule that came from the policy's Rule to User.
// Administrators are chosen later, when moves become a trace.
type Move struct {
	Rule policy.RuleID // a rule's Origin, which may be Internal
	User policy.UserID // from [Class.User]
}
