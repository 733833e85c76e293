package system

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// World is a state of all of a system's users, in which runs can be tried out.
type World struct {
	system *logic.System
	// Moved lists the users whose state is kept apart from their class's.
	Moved  []Mover
	places map[policy.UserID]int // in Moved
	gone   []int                 // by class: how many of its users are in Moved
}

// Mover is a user with a state of their own.
type Mover struct {
	User  policy.UserID
	State LitSet
}

// NewWorld is the initial state.
func NewWorld(s *logic.System) *World {
	return &World{system: s, places: map[policy.UserID]int{}, gone: make([]int, len(s.Classes))}
}

// Clone is a copy that can be changed apart.
func (w *World) Clone() *World {
	clone := NewWorld(w.system)
	copy(clone.gone, w.gone)
	for i, mover := range w.Moved {
		clone.Moved, clone.places[mover.User] = append(clone.Moved, Mover{mover.User, slices.Clone(mover.State)}), i
	}
	return clone
}

// State is a user's state, which from then on is kept apart. It is nil for a user who is in no class.
func (w *World) State(u policy.UserID) LitSet {
	if last := len(w.Moved) - 1; last >= 0 && w.Moved[last].User == u {
		return w.Moved[last].State
	}
	if place, moved := w.places[u]; moved {
		return w.Moved[place].State
	}
	for i := range w.system.Classes {
		class := &w.system.Classes[i]
		if slices.Contains(class.Users, u) || class.NewcomerStride != 0 && u >= class.FirstNewcomer && (u-class.FirstNewcomer)%class.NewcomerStride == 0 {
			w.places[u], w.Moved = len(w.Moved), append(w.Moved, Mover{u, Start(w.system, class)})
			w.gone[i]++
			return w.Moved[len(w.Moved)-1].State
		}
	}
	return nil
}

// Unmoved is a user of the class whose state is not kept apart, if there is one.
func (w *World) Unmoved(id logic.ClassID) (policy.UserID, bool) {
	class := &w.system.Classes[id]
	for nth := 0; w.gone[id] < class.Size(); nth++ {
		if _, moved := w.places[class.User(nth)]; !moved {
			return class.User(nth), true
		}
	}
	return 0, false
}

// Satisfies reports whether somebody satisfies the conjunction.
func (w *World) Satisfies(c logic.Conjunction) bool {
	for i := range w.Moved {
		if w.Moved[i].State.HasAll(c) {
			return true
		}
	}
	for i := range w.system.Classes {
		if class := &w.system.Classes[i]; w.gone[i] < class.Size() && class.Satisfies(c) {
			return true
		}
	}
	return false
}

// Allows reports whether the rule may be applied to a user in the given state.
func (w *World) Allows(rule *logic.Rule, state LitSet) bool {
	return !rule.Deleted && state.HasAll(rule.Pre) && (len(rule.Admin) == 0 || w.Satisfies(rule.Admin))
}

// Take takes a step, and reports whether it was allowed. One that would change nothing always is.
func (w *World) Take(step logic.Step) bool {
	rule, state := &w.system.Rules[step.Rule], w.State(step.User)
	if state == nil || !state.Has(rule.Effect) && !w.Allows(rule, state) {
		return false
	}
	Set(state, rule.Effect)
	return true
}

// Reaches takes the steps, and reports whether all were allowed and a goal is then satisfied.
func (w *World) Reaches(steps []logic.Step) bool {
	return !slices.ContainsFunc(steps, func(step logic.Step) bool { return !w.Take(step) }) && slices.ContainsFunc(w.system.Goals, w.Satisfies)
}

// ClassOf is the class of one user who starts in the mover's present state.
func ClassOf(mover Mover) logic.Class {
	class := logic.Class{Users: []policy.UserID{mover.User}}
	held := 0
	for _, word := range mover.State {
		held += bits.OnesCount64(word &^ everyNegative)
	}
	class.Held = make([]logic.Var, 0, held)
	for i, word := range mover.State {
		for word &^= everyNegative; word != 0; word &= word - 1 {
			class.Held = append(class.Held, logic.Lit(i<<6|bits.TrailingZeros64(word)).Var())
		}
	}
	return class
}
