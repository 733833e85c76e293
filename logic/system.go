package logic

import (
	"iter"
	"math"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// RuleID indexes [System.Rules].
type RuleID int32

// NoOrigin is the Origin of a rule that only sets or clears a helper variable.
const NoOrigin policy.RuleID = -1

// Rule makes Effect true of a user who satisfies Pre, while some user, the same one
// or another, satisfies Admin. An empty Admin asks for nothing. Pre never mentions
// Effect's variable.
type Rule struct {
	Admin, Pre Conjunction
	Effect     Lit
	Origin     policy.RuleID
	Deleted    bool // by an edit; the rule then keeps its place and never applies
}

// ClassID indexes [System.Classes].
type ClassID int32

// Unbounded is the size of a class that newcomers may join.
const Unbounded = math.MaxInt32

// Class is a group of users who start in the same state.
type Class struct {
	Held  []Var // the variables that are true at the start, in increasing order
	Users []policy.UserID
	// When NewcomerStride is not 0, the class also has the newcomers FirstNewcomer, FirstNewcomer+NewcomerStride, and so on.
	FirstNewcomer, NewcomerStride policy.UserID
}

// Size is the number of users in the class, or [Unbounded].
func (c *Class) Size() int {
	if c.NewcomerStride != 0 {
		return Unbounded
	}
	return len(c.Users)
}

// User is the i-th user of the class, for i below its size.
func (c *Class) User(i int) policy.UserID {
	if i < len(c.Users) {
		return c.Users[i]
	}
	return c.FirstNewcomer + c.NewcomerStride*policy.UserID(i-len(c.Users))
}

// Has reports whether l is true of the class's users at the start.
func (c *Class) Has(l Lit) bool {
	_, held := slices.BinarySearch(c.Held, l.Var())
	return held != l.Negative()
}

// Satisfies reports whether the class's users satisfy the conjunction at the start.
func (c *Class) Satisfies(conjunction Conjunction) bool {
	return !slices.ContainsFunc(conjunction, func(l Lit) bool { return !c.Has(l) })
}

// System asks whether some user can come to satisfy one of Goals.
type System struct {
	Vars    int
	Rules   []Rule
	Classes []Class
	Goals   []Conjunction
	// Revision goes up by one with each edit, so that whoever follows the system can tell that they have missed none.
	Revision Revision
}

// Revision counts the edits of a system.
type Revision int64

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

// Step applies a rule of a system to a user.
type Step struct {
	Rule RuleID
	User policy.UserID
}

// Move is a [Step] in terms of the policy: it applies the policy's Rule to User.
// Administrators are chosen later, when moves become a trace.
type Move struct {
	Rule policy.RuleID // a rule's Origin, which may be NoOrigin
	User policy.UserID // from [Class.User]
}

// Moves states steps in the policy's rules.
func (s *System) Moves(steps []Step) []Move {
	moves := make([]Move, len(steps))
	for i, step := range steps {
		moves[i] = Move{s.Rules[step.Rule].Origin, step.User}
	}
	return moves
}

// Delta says how an edit changed a system. Its slices are valid until the next edit.
type Delta struct {
	// A deleted rule stays readable until the next edit, which may reuse its RuleID.
	Added, Deleted []RuleID
	Origin         policy.RuleID // the policy's rule that was added or deleted, or else NoOrigin
	Regrouped      bool          // the classes were regrouped, and ClassIDs mean nothing across the edit
	// Rebuilt means that the system was compiled again: RuleIDs, ClassIDs and
	// helper variables mean nothing across the edit. Role variables keep their numbers.
	Rebuilt  bool
	Revision Revision // of the system after the edit
}

// Breaks reports whether what was a run before the edit may be none after it.
func (d Delta) Breaks(run []Move) bool {
	return d.Regrouped || d.Rebuilt || len(d.Deleted) > 0 && slices.ContainsFunc(run, func(m Move) bool { return m.Rule == d.Origin })
}
