// Package system has what searches of a [logic.System] share, and that is no part of
// its public face: users' states as bit sets, indexes of rules and classes, and proofs.
package system

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// LitSet is a set of literals. A user's state is the set of those true of them.
type LitSet = bitset.Set[logic.Lit]

// everyNegative is a word of a LitSet with all its negative literals.
const everyNegative = 0xAAAAAAAAAAAAAAAA

// Start is the set of literals true of the class's users at the start.
func Start(s *logic.System, c *logic.Class) LitSet {
	state := bitset.New[logic.Lit](s.Lits())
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
func Set(state LitSet, l logic.Lit) {
	state.Add(l)
	state.Remove(l.Not())
}

// Independent reports whether no rule asks for an administrator, so that each user can be searched alone.
func Independent(s *logic.System) bool {
	for _, rule := range s.Live() {
		if len(rule.Admin) > 0 {
			return false
		}
	}
	return true
}

// Effects is the literals that some live rule makes true.
func Effects(s *logic.System) LitSet {
	effects := bitset.New[logic.Lit](s.Lits())
	for _, rule := range s.Live() {
		effects.Add(rule.Effect)
	}
	return effects
}

// Irrevocable reports whether no rule undoes another.
func Irrevocable(s *logic.System) bool {
	effects := Effects(s)
	for l := range effects.All() {
		if effects.Has(l.Not()) {
			return false
		}
	}
	return true
}

// Unaided is the system of some classes, with every administrator at hand and no goal.
func Unaided(s *logic.System, classes []logic.Class) *logic.System {
	unaided := &logic.System{Vars: s.Vars, Rules: slices.Clone(s.Rules), Classes: classes}
	for i := range unaided.Rules {
		unaided.Rules[i].Admin = nil
	}
	return unaided
}

// Subject is the literals that every goal has and that no rule changes. They tell the users whom the goals are about from the rest.
func Subject(goals []logic.Conjunction, byEffect *RuleIndex) logic.Conjunction {
	if len(goals) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(goals[0]), func(l logic.Lit) bool {
		return len(byEffect.Of(l))+len(byEffect.Of(l.Not())) > 0 ||
			slices.ContainsFunc(goals, func(goal logic.Conjunction) bool { return !goal.Has(l) })
	})
}
