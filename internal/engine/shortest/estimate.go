package shortest

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

const (
	unreachable length = 1 << 29
	// maxLandmarkWords bounds the tables of all classes together.
	maxLandmarkWords = 1 << 24
)

// estimates bounds from below the steps that a user needs, with every administrator at hand and no step undoing another.
type estimates struct {
	relaxed *logic.System
	costly  system.LitSet // the literals that only a step of the policy makes true
	starts  []system.LitSet
	tables  []*table // by class, made on demand; nil when they cost too much
	known   map[string]length
	key     []byte
	union   system.LitSet
	work    method.Work // done since it was last taken
}

// table has, for one class and each literal, the longest chain of steps that it needs (h_max), and its landmarks:
// the literals that must be made true on any way to it.
type table struct {
	depth     []length
	landmarks []system.LitSet // nil for what is unreachable
}

func newEstimates(s *logic.System, effort method.Work) estimates {
	e := estimates{relaxed: s, costly: bitset.New[logic.Lit](s.Lits()), union: bitset.New[logic.Lit](s.Lits()), known: map[string]length{}}
	for _, rule := range s.Live() {
		if rule.Origin != logic.NoOrigin {
			e.costly.Add(rule.Effect)
		}
	}
	for i := range s.Classes {
		e.starts = append(e.starts, system.Start(s, &s.Classes[i]))
	}
	const sweeps = 4
	if words := len(e.union); method.Work(len(s.Classes)*sweeps*len(s.Rules)*(4+words)) <= effort && len(s.Classes)*s.Lits()*words <= maxLandmarkWords {
		e.tables = make([]*table, len(s.Classes))
	}
	return e
}

func (e *estimates) takeWork() (work method.Work) {
	work, e.work = e.work, 0
	return work
}

func (e *estimates) fromAny(c logic.Conjunction) length {
	if len(e.starts) == 1 {
		return e.from(0, c)
	}
	e.key = system.AppendKey(e.key[:0], c)
	least, known := e.known[string(e.key)]
	if !known {
		least = unreachable
		for class := 0; class < len(e.starts) && least > 0; class++ {
			least = min(least, e.from(logic.ClassID(class), c))
		}
		e.known[string(e.key)] = least
	}
	return least
}

func (e *estimates) from(class logic.ClassID, c logic.Conjunction) (steps length) {
	e.work += method.Work(len(c))
	if e.tables != nil {
		if e.tables[class] == nil {
			e.tables[class] = e.newTable(class)
		}
		depth := e.gather(e.tables[class], c)
		return max(depth, length(e.union.Count()))
	}
	for _, l := range c {
		if !e.starts[class].Has(l) && e.costly.Has(l) {
			steps++
		}
	}
	return steps
}

// gather leaves the landmarks of c in union, and returns its depth.
func (e *estimates) gather(t *table, c logic.Conjunction) (depth length) {
	clear(e.union)
	for _, l := range c {
		if depth = max(depth, t.depth[l]); depth == unreachable {
			break
		}
		e.union.Unite(t.landmarks[l])
	}
	return depth
}

func (e *estimates) newTable(class logic.ClassID) *table {
	s, start := e.relaxed, e.starts[class]
	t := &table{slices.Repeat([]length{unreachable}, s.Lits()), make([]system.LitSet, s.Lits())}
	for l := range start.All() {
		t.depth[l] = 0
	}
	for changed := true; changed; {
		changed = false
		for _, rule := range s.Live() {
			if !start.Has(rule.Effect) {
				changed = e.apply(t, rule) || changed
			}
		}
	}
	return t
}

// apply reports whether the rule shows a shorter way to its effect, or a way round one of its landmarks.
func (e *estimates) apply(t *table, rule *logic.Rule) bool {
	depth, l := e.gather(t, rule.Pre), rule.Effect
	if depth == unreachable {
		return false
	}
	if e.costly.Has(l) {
		depth++
		e.union.Add(l)
	}
	if t.depth[l] == unreachable {
		t.depth[l], t.landmarks[l] = depth, slices.Clone(e.union)
		return true
	}
	changed := depth < t.depth[l] || !t.landmarks[l].SubsetOf(e.union)
	t.depth[l] = min(t.depth[l], depth)
	t.landmarks[l].Intersect(e.union)
	return changed
}
