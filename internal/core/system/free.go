package system

import (
	"github.com/rolereach/rolereach/logic"
)

// NoRule stands where there is no rule.
const NoRule logic.RuleID = -1

// FreeRules has, for each literal, a rule that makes it true with no condition
// at all, or NoRule. A search need not plan for such a free literal: it can be
// made true just before the step that asks for it.
type FreeRules []logic.RuleID

// NewFreeRules finds the free literals.
func NewFreeRules(s *logic.System) FreeRules {
	free := make(FreeRules, s.Lits())
	for l := range free {
		free[l] = NoRule
	}
	for id, rule := range s.Live() {
		if len(rule.Pre)+len(rule.Admin) == 0 {
			free[rule.Effect] = id
		}
	}
	return free
}

// Has reports whether l is free.
func (f FreeRules) Has(l logic.Lit) bool { return f[l] != NoRule }
