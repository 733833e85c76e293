// Package invariant finds, in polynomial time, literals and pairs of literals
// that no user can ever satisfy, and turns such knowledge into closed lemmas.
//
// It supposes unlimited copies of each class, so that an administrator
// condition stays satisfied once somebody can satisfy it. What it excludes is therefore
// unreachable for any number of users.
package invariant

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// Possible is the set of literals that some user could satisfy if no step undid another.
func Possible(s *logic.System) system.LitSet {
	lits := AtStart(s, s.Classes)
	// Rules mostly come after those that they depend on, and a sweep in order costs far less than an index.
	const sweeps = 3
	for range sweeps {
		grew := false
		for i := range s.Rules {
			if rule := &s.Rules[i]; !lits.Has(rule.Effect) && !rule.Deleted && lits.HasAll(rule.Pre) && lits.HasAll(rule.Admin) {
				lits.Add(rule.Effect)
				grew = true
			}
		}
		if !grew {
			return lits
		}
	}
	rest := logic.System{Vars: s.Vars}
	for _, rule := range s.Live() {
		if !lits.Has(rule.Effect) {
			rest.Rules = append(rest.Rules, *rule)
		}
	}
	return NewRelaxation(&rest).From(lits)
}

// AtStart is the set of literals that some user of the classes satisfies at the start.
func AtStart(s *logic.System, classes []logic.Class) system.LitSet {
	lits := bitset.New[logic.Lit](s.Lits())
	holders := make([]int32, s.Vars)
	for i := range classes {
		for _, v := range classes[i].Held {
			holders[v]++
		}
	}
	for v, n := range holders {
		if n > 0 {
			lits.Add(logic.Var(v).Pos())
		}
		if int(n) < len(classes) {
			lits.Add(logic.Var(v).Neg())
		}
	}
	return lits
}

// Relaxation closes sets of literals under a system's rules, ignoring what a step undoes.
type Relaxation struct {
	system      *logic.System
	byCondition *system.RuleIndex
	missing     []int32 // by rule
	todo        []logic.Lit
	fired       func(*logic.Rule) // may be nil
}

// NewRelaxation indexes s.
func NewRelaxation(s *logic.System) *Relaxation { return newRelaxation(s, system.ByCondition(s)) }

func newRelaxation(s *logic.System, byCondition *system.RuleIndex) *Relaxation {
	return &Relaxation{system: s, byCondition: byCondition, missing: make([]int32, len(s.Rules))}
}

// From adds to lits all that follows from them, and returns the same set.
func (r *Relaxation) From(lits system.LitSet) system.LitSet {
	return r.Admitting(lits, func(logic.Lit) bool { return true })
}

// Admitting is From with only the rules whose effect is admitted.
func (r *Relaxation) Admitting(lits system.LitSet, admits func(logic.Lit) bool) system.LitSet {
	r.todo = r.todo[:0]
	for l := range lits.All() {
		r.todo = append(r.todo, l)
	}
	reach := func(rule *logic.Rule) {
		if r.fired != nil {
			r.fired(rule)
		}
		if l := rule.Effect; !lits.Has(l) && admits(l) {
			lits.Add(l)
			r.todo = append(r.todo, l)
		}
	}
	for id, rule := range r.system.Live() {
		if r.missing[id] = int32(len(rule.Pre) + len(rule.Admin)); r.missing[id] == 0 {
			reach(rule)
		}
	}
	for i := 0; i < len(r.todo); i++ {
		for _, id := range r.byCondition.Of(r.todo[i]) {
			if r.missing[id]--; r.missing[id] == 0 {
				reach(&r.system.Rules[id])
			}
		}
	}
	return lits
}

// Singles is the excluder that excludes the literals outside a set closed by a [Relaxation].
func Singles(possible system.LitSet) Excluder {
	return func(c logic.Conjunction) (logic.Conjunction, bool) {
		for i, l := range c {
			if !possible.Has(l) {
				return c[i : i+1 : i+1], true
			}
		}
		return nil, false
	}
}
