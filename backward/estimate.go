package backward

import (
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// cost estimates how many steps lead from the initial state into a cube.
type cost float32

const (
	outOfReach cost = 1e30
	noPlan     cost = 1e6 // longer than any plan, yet short enough for a literal to count
)

const (
	maxGroups = 16 // classes beyond so many share their tables
	maxVisits = 64 // to each literal, on average, before a table is taken as it is
)

// table has the cost of each literal if no step undid another (h-add in planning).
type table []route

type route struct {
	cost  cost
	needs logic.Conjunction // the precondition of the cheapest rule
}

func (t table) sum(lits []logic.Lit) (total cost) {
	for _, l := range lits {
		total += t[l].cost
	}
	return total
}

// newTable works out the costs from a start, with administrators taken for granted.
func newTable(s *logic.System, byCondition *system.RuleIndex, start system.LitSet) table {
	t := make(table, s.Lits())
	for l := range logic.Lit(len(t)) {
		if !start.Has(l) {
			t[l].cost = outOfReach
		}
	}
	var lowered []logic.Lit
	relax := func(rule *logic.Rule) {
		if via := 1 + t.sum(rule.Pre); via < t[rule.Effect].cost {
			t[rule.Effect], lowered = route{via, rule.Pre}, append(lowered, rule.Effect)
		}
	}
	for _, rule := range s.Live() {
		relax(rule)
	}
	for i := 0; i < len(lowered) && i < maxVisits*len(t); i++ {
		for _, id := range byCondition.Of(lowered[i]) {
			relax(&s.Rules[id])
		}
	}
	return t
}

// costs orders the frontier.
type costs struct {
	tables  []table // by group of classes
	planned system.LitSet
	queue   []logic.Lit
}

func newCosts(s *logic.System) *costs {
	groups := make([][]logic.Class, max(1, min(len(s.Classes), maxGroups)))
	for i, class := range s.Classes {
		groups[i%len(groups)] = append(groups[i%len(groups)], class)
	}
	c, byCondition := &costs{planned: bitset.New[logic.Lit](s.Lits())}, system.ByCondition(s)
	for _, classes := range groups {
		c.tables = append(c.tables, newTable(s, byCondition, invariant.AtStart(s, classes)))
	}
	return c
}

// estimate also counts each literal, so that of two cubes as near, the more general comes first.
func (s *search) estimate(cube logic.Cube) (total cost) {
	if s.costs == nil {
		s.costs = newCosts(s.system)
		s.work += work.Counter(20 * len(s.system.Rules) * len(s.costs.tables))
	}
	for _, conjunction := range cube {
		total += s.costs.planLength(conjunction) + cost(len(conjunction))
		s.work += work.Counter(50 + len(conjunction)*(10+len(s.costs.tables)))
	}
	return total
}

// planLength counts the literals that the cheapest rules must bring about from the nearest start, each once (h-FF in planning).
func (c *costs) planLength(conjunction logic.Conjunction) cost {
	var t table
	least := outOfReach
	for _, other := range c.tables {
		if sum := other.sum(conjunction); sum < least {
			t, least = other, sum
		}
	}
	if t == nil {
		return noPlan
	}
	c.queue = c.queue[:0]
	need := func(lits logic.Conjunction) {
		for _, l := range lits {
			if t[l].cost > 0 && !c.planned.Has(l) {
				c.planned.Add(l)
				c.queue = append(c.queue, l)
			}
		}
	}
	need(conjunction)
	for i := 0; i < len(c.queue); i++ {
		need(t[c.queue[i]].needs)
	}
	for _, l := range c.queue {
		c.planned.Remove(l)
	}
	return cost(len(c.queue))
}
