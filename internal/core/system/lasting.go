package system

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// Lasting tells, by AdminID, the conditions that somebody satisfies at the start and that no live rule can falsify.
func (a Admins) Lasting(s *logic.System) []bool {
	falsifiable := bitset.New[logic.Lit](s.Lits())
	for _, rule := range s.Live() {
		falsifiable.Add(rule.Effect.Not())
	}
	holders := NewHolders(s)
	lasting := make([]bool, len(a.Conditions))
	for i, condition := range a.Conditions {
		lasting[i] = !slices.ContainsFunc(condition, falsifiable.Has) && holders.Any(condition)
	}
	return lasting
}
