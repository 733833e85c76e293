package system

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// UsesDeleted reports whether a run takes a rule that the latest edit of s has deleted.
func UsesDeleted(s *logic.System, delta logic.Delta, moves []logic.Move) bool {
	return slices.ContainsFunc(delta.Deleted, func(id logic.RuleID) bool {
		return slices.ContainsFunc(moves, func(m logic.Move) bool { return m.Rule == s.Rules[id].Origin })
	})
}
