package backward

import (
	"slices"

	"github.com/rolereach/rolereach/internal/invariant"
	"github.com/rolereach/rolereach/internal/logic"
	"github.com/rolereach/rolereach/internal/system"
)

// cost guesses how many steps lead from the initial state into a cube.
type cost float64

const (
	outOfReach cost = 1e15
	perLiteral cost = 0.01 // of two cubes that are as near, the more general comes first
	maxGroups       = 16   // classes beyond so many share their tables
	maxSweeps       = 64
)

// costs has, for each group of classes, the cost of each literal when no step undoes another (h-add in planning).
type costs struct {
	groups [][]cost
}

func (s *search) estimate(c logic.Cube) cost {
	if s.costs == nil {
		s.costs = newCosts(s.system)
	}
	var total cost
	for _, profile := range c {
		cheapest := outOfReach
		for _, table := range s.costs.groups {
			cheapest = min(cheapest, sum(table, profile))
		}
		total += cheapest + cost(len(profile))*perLiteral
	}
	return total
}

func sum(table []cost, lits []system.Lit) (total cost) {
	for _, l := range lits {
		total += table[l]
	}
	return total
}

func newCosts(s *system.System) *costs {
	groups := make([][]system.Class, min(len(s.Classes), maxGroups))
	for i, class := range s.Classes {
		groups[i%len(groups)] = append(groups[i%len(groups)], class)
	}
	c, byCondition := &costs{}, s.ByCondition()
	for _, classes := range groups {
		c.groups = append(c.groups, spread(s, byCondition, classes))
	}
	return c
}

// spread works out the costs for a user of some classes, with administrators taken for granted.
func spread(s *system.System, byCondition *system.RuleIndex, classes []system.Class) []cost {
	table := slices.Repeat([]cost{outOfReach}, s.Lits())
	for l := range invariant.AtStart(s, classes).All() {
		table[l] = 0
	}
	var cheaper []system.Lit
	relax := func(rule *system.Rule) {
		if c := 1 + sum(table, rule.Pre); c < table[rule.Effect] {
			table[rule.Effect], cheaper = c, append(cheaper, rule.Effect)
		}
	}
	for _, rule := range s.Live() {
		relax(rule)
	}
	for i := 0; i < len(cheaper) && i < maxSweeps*len(table); i++ {
		for _, id := range byCondition.Of(cheaper[i]) {
			relax(&s.Rules[id])
		}
	}
	return table
}
