package invariant

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// Cost estimates how many steps something takes.
type Cost int64

// maxCost keeps sums of costs in range. It is also the cost of what cannot be reached.
const maxCost Cost = 1 << 40

// Costs estimates, for each literal, the steps that make it true: one more than the sum for the conditions of an early rule for it.
func Costs(s *logic.System, byCondition *system.RuleIndex) []Cost {
	return newRelaxation(s, byCondition).Costs()
}

// Costs is the function [Costs], for the system that r has indexed.
func (r *Relaxation) Costs() []Cost {
	s := r.system
	costs := make([]Cost, s.Lits())
	for l := range costs {
		costs[l] = maxCost
	}
	lits := AtStart(s, s.Classes)
	for l := range lits.All() {
		costs[l] = 0
	}
	r.fired = func(rule *logic.Rule) {
		sum := Cost(1)
		for _, l := range rule.Pre {
			sum += costs[l]
		}
		for _, l := range rule.Admin {
			sum += costs[l]
		}
		costs[rule.Effect] = min(costs[rule.Effect], sum)
	}
	r.From(lits)
	r.fired = nil
	return costs
}
