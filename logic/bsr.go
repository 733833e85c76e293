package logic

import (
	"github.com/rolereach/rolereach/policy"
)

// UserSort is the sort of users.
const UserSort Symbol = "User"

// State gives the atom that says that a variable is true of a user, in one state.
type State func(v Var, user Symbol) Formula

// Satisfies says that a user satisfies all of lits.
func (s State) Satisfies(user Symbol, lits ...Lit) Formula {
	parts := make([]Formula, len(lits))
	for i, l := range lits {
		if parts[i] = s(l.Var(), user); l.Negative() {
			parts[i] = Not(parts[i])
		}
	}
	return And(parts...)
}

// Cube is the existential formula that c stands for.
func (s State) Cube(c Cube) Formula {
	users := Numbered("x", len(c))
	parts := []Formula{distinct(users...)}
	for i, conjunction := range c {
		parts = append(parts, s.Satisfies(users[i], conjunction...))
	}
	return Exists(UserSort, users, And(parts...))
}

// Initial is In, a universal formula: the declared users are different and start as their
// classes do, and anybody else starts as a newcomer. starts says that a user starts as a class does.
func Initial(classes []Class, name func(policy.UserID) Symbol, starts func(*Class, Symbol) Formula) Formula {
	const x Symbol = "x"
	var users []Symbol
	var declared, anybody []Formula
	for i := range classes {
		class := &classes[i]
		for _, u := range class.Users {
			users = append(users, name(u))
			declared = append(declared, starts(class, name(u)))
			anybody = append(anybody, Equal(x, name(u)))
		}
		if class.Size() == Unbounded {
			anybody = append(anybody, starts(class, x))
		}
	}
	return And(distinct(users...), And(declared...), ForAll(UserSort, []Symbol{x}, Or(anybody...)))
}
