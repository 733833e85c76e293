package shared

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// A helper variable is kept true exactly when its disjunction is: setting it is an invisible
// step, and a visible step clears the helpers that it could falsify, for the closure to set again.

// dependents lists, for a literal, the helpers with an alternative that mentions it.
type dependents map[logic.Lit][]logic.Lit

func helperDependents(rules []logic.Rule) dependents {
	d := dependents{}
	for i := range rules {
		if rules[i].Origin == logic.NoOrigin {
			for _, l := range rules[i].Pre {
				d[l] = append(d[l], rules[i].Effect)
			}
		}
	}
	return d
}

// collect adds to helpers those that rest on l at any depth.
func (d dependents) collect(helpers system.LitSet, l logic.Lit) {
	for _, helper := range d[l] {
		if !helpers.Has(helper) {
			helpers.Add(helper)
			d.collect(helpers, helper)
		}
	}
}

// markClearing tells each visible step which helpers it could falsify.
func (p *problem) markClearing(who party) {
	d := helperDependents(p.reduced.rules[who])
	for _, st := range p.sides[who].visible {
		if len(d[st.effect.Not()]) == 0 {
			continue
		}
		helpers := p.reduced.noLits()
		d.collect(helpers, st.effect.Not())
		st.clears, st.needsClosure = p.newEntry(), true
		for helper := range helpers.All() {
			st.clears.Add(p.bits[helper.Var()])
		}
	}
}
