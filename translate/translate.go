// Package translate states a system as a symbolic transition system in BSR logic:
// Procedure 1 (TR) of the paper on incremental analysis of evolving ARBAC policies.
//
//	translate.go  the initial states In, and cubes such as the goal G
//	preimage.go   the pre-image of a cube under one transition
//	smtlib.go     In, Tr and G as an SMT-LIB 2 script
package translate

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// UserSort is the sort of users.
const UserSort logic.Symbol = "User"

// State gives the atom that says that a variable is true of a user, in one state.
type State func(v system.Var, user logic.Symbol) logic.Formula

// Meets says that a user meets all of lits.
func (s State) Meets(user logic.Symbol, lits ...system.Lit) logic.Formula {
	parts := make([]logic.Formula, len(lits))
	for i, l := range lits {
		if parts[i] = s(l.Var(), user); l.Negative() {
			parts[i] = logic.Not(parts[i])
		}
	}
	return logic.And(parts...)
}

// Cube is the existential formula that c stands for.
func (s State) Cube(c logic.Cube) logic.Formula {
	users := logic.Numbered("x", len(c))
	parts := []logic.Formula{logic.Distinct(users...)}
	for i, profile := range c {
		parts = append(parts, s.Meets(users[i], profile...))
	}
	return logic.Exists(UserSort, users, logic.And(parts...))
}

// Initial is In, a universal formula: the declared users are different and start as their
// classes do, and anybody else starts as a newcomer. starts says that a user starts as a class does.
func Initial(classes []system.Class, name func(policy.UserID) logic.Symbol, starts func(*system.Class, logic.Symbol) logic.Formula) logic.Formula {
	const x logic.Symbol = "x"
	var users []logic.Symbol
	var declared, anybody []logic.Formula
	for i := range classes {
		class := &classes[i]
		for _, u := range class.Users {
			users = append(users, name(u))
			declared = append(declared, starts(class, name(u)))
			anybody = append(anybody, logic.Equal(x, name(u)))
		}
		if class.Size() == system.Unbounded {
			anybody = append(anybody, starts(class, x))
		}
	}
	return logic.And(logic.Distinct(users...), logic.And(declared...), logic.ForAll(UserSort, []logic.Symbol{x}, logic.Or(anybody...)))
}
