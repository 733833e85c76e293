package backward

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// run is a decoration with real users for its variables.
type run struct {
	start *node
	moves []logic.Move
}

// usesWithdrawn is the test α ∈ σ.
func (r *run) usesWithdrawn() bool {
	for n := r.start; n.parent != nil; n = n.parent {
		if n.action.withdrawn {
			return true
		}
	}
	return false
}

// replay follows a decoration with users of the given classes. It is a run
// unless some of the administrator conditions that were taken on trust are unmet.
func (s *search) replay(start *node, seats []logic.ClassID) (found *run, unmet []logic.Conjunction) {
	classes, taken := s.system.Classes, map[logic.ClassID]int{}
	states, users := make([]system.LitSet, len(seats)), make([]policy.UserID, len(seats))
	for i, class := range seats {
		states[i], users[i] = system.Start(s.system, &classes[class]), classes[class].User(taken[class])
		taken[class]++
	}
	isMet := func(condition logic.Conjunction) bool {
		for class := range s.bounds.holders.Of(condition).All() {
			if taken[class] < classes[class].Size() {
				return true
			}
		}
		return slices.ContainsFunc(states, func(state system.LitSet) bool { return state.HasAll(condition) })
	}
	found = &run{start: start}
	for n := start; n.parent != nil; n = n.parent {
		if n.action.trusted && !isMet(n.action.Admin) {
			unmet = append(unmet, n.action.Admin)
		}
		system.Set(states[n.binding.User], n.action.Effect)
		found.moves = append(found.moves, logic.Move{Rule: n.action.Origin, User: users[n.binding.User]})
	}
	return found, unmet
}
