package backward

import (
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// cost estimates how many steps lead from the initial state into a cube.
type cost float32

const (
	outOfReach cost = 1e30
	noPlan     cost = 1e6 // longer than any plan, yet short enough for a literal to count
)

const (
	maxGroups  = 16   // classes beyond so many share their tables
	maxVisits  = 64   // to each literal, on average, before a table is taken as it is
	maxFocused = 4096 // rules, beyond which a table for each cube costs too much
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

// costs orders the frontier.
type costs struct {
	search      *search
	byCondition *system.RuleIndex
	starts      []system.LitSet // by group of classes
	tables      []table

	focus   *node
	focused []table // for the users of focus; nil where the general tables serve
	spare   []table
	allowed system.LitSet
	planned system.LitSet
	queue   []logic.Lit
}

func newCosts(b *search) *costs {
	s := b.system
	groups := make([][]logic.Class, max(1, min(len(s.Classes), maxGroups)))
	for i, class := range s.Classes {
		groups[i%len(groups)] = append(groups[i%len(groups)], class)
	}
	c := &costs{search: b, byCondition: system.ByCondition(s), allowed: bitset.New[logic.Lit](s.Lits()), planned: bitset.New[logic.Lit](s.Lits())}
	c.allowFor(nil)
	for _, classes := range groups {
		start := invariant.AtStart(s, classes)
		c.starts, c.tables = append(c.starts, start), append(c.tables, c.spread(make(table, s.Lits()), start))
	}
	return c
}

func (s *search) guide() *costs {
	if s.costs == nil {
		s.costs = newCosts(s)
	}
	return s.costs
}

// estimate also counts each literal, so that of two cubes as near, the more general comes first.
func (s *search) estimate(way step, cube logic.Cube) (total cost) {
	c := s.guide()
	for i, conjunction := range cube {
		var t table
		if way.parent == c.focus && i < len(c.focused) {
			t = c.focused[i]
		}
		if t == nil {
			t = c.tables[c.nearest(conjunction)]
		}
		total += c.planLength(t, conjunction) + cost(len(conjunction))
		s.work += system.Work(50 + len(conjunction)*(10+len(c.tables)))
	}
	return total
}

// planLength counts the literals that the cheapest rules must bring about, each once (h-FF in planning).
func (c *costs) planLength(t table, conjunction logic.Conjunction) cost {
	if t.sum(conjunction) >= outOfReach {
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

func (c *costs) nearest(conjunction logic.Conjunction) (group int) {
	cheapest := outOfReach
	for i, t := range c.tables {
		if sum := t.sum(conjunction); sum < cheapest {
			group, cheapest = i, sum
		}
	}
	return group
}

// focusOn makes better tables for the pre-images of n.
func (c *costs) focusOn(n *node) {
	c.focus, c.focused = n, c.focused[:0]
	if len(c.search.system.Rules) > maxFocused {
		return
	}
	for i, conjunction := range n.cube {
		if i == len(c.spare) {
			c.spare = append(c.spare, make(table, c.search.system.Lits()))
		}
		var t table
		if c.allowFor(conjunction) {
			t = c.spread(c.spare[i], c.starts[c.nearest(conjunction)])
		}
		c.focused = append(c.focused, t)
	}
}

// allowFor works out which literals a user may meet on the way to a conjunction, and reports whether that
// rules any out. A literal of the conjunction that no rule brings about has been true all along.
func (c *costs) allowFor(conjunction logic.Conjunction) (restricted bool) {
	for i := range c.allowed {
		c.allowed[i] = ^uint64(0)
	}
	for _, l := range conjunction {
		if len(c.search.byEffect.Of(l)) > 0 {
			continue
		}
		restricted = true
		c.allowed.Remove(l.Not())
		if m := &c.search.mutexes; m.valid && m.table.HasPairs() {
			c.allowed.Intersect(m.table.With(l))
		}
	}
	return restricted
}

// spread fills in a table from a start, through the allowed literals, with administrators taken for granted.
func (c *costs) spread(t table, start system.LitSet) table {
	s := c.search.system
	for l := range logic.Lit(len(t)) {
		if t[l] = (route{}); !start.Has(l) {
			t[l].cost = outOfReach
		}
	}
	c.queue = c.queue[:0]
	c.search.work += system.Work(20 * len(s.Rules))
	relax := func(rule *logic.Rule) {
		if via := 1 + t.sum(rule.Pre); via < t[rule.Effect].cost && c.allowed.Has(rule.Effect) && !rule.Deleted {
			t[rule.Effect], c.queue = route{via, rule.Pre}, append(c.queue, rule.Effect)
		}
	}
	for i := range s.Rules {
		relax(&s.Rules[i])
	}
	for i := 0; i < len(c.queue) && i < maxVisits*len(t); i++ {
		for _, id := range c.byCondition.Of(c.queue[i]) {
			relax(&s.Rules[id])
		}
	}
	return t
}
