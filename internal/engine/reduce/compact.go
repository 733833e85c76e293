package reduce

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

const unused logic.Var = -1

// compact renumbers the variables that are still read, in the same order, and merges the classes that agree on them.
func (r *Reduced) compact() {
	renamed := make([]logic.Var, r.Vars)
	for v := range logic.Var(r.Vars) {
		renamed[v] = unused
		if r.relevant.Reads(v) {
			renamed[v], r.Parent = logic.Var(len(r.Parent)), append(r.Parent, v)
		}
	}
	r.Vars = len(r.Parent)
	rename := func(l logic.Lit) logic.Lit { return renamed[l.Var()].Pos() | l&1 }

	size := 0
	for i := range r.Rules {
		size += len(r.Rules[i].Pre) + len(r.Rules[i].Admin)
	}
	arena := make([]logic.Lit, 0, size)
	renameConjunction := func(c logic.Conjunction) logic.Conjunction {
		start := len(arena)
		for _, l := range c {
			arena = append(arena, rename(l))
		}
		return arena[start:len(arena):len(arena)]
	}
	for i := range r.Rules {
		rule := &r.Rules[i]
		rule.Admin, rule.Pre, rule.Effect = renameConjunction(rule.Admin), renameConjunction(rule.Pre), rename(rule.Effect)
	}
	for i, goal := range r.Goals {
		r.Goals[i] = renameConjunction(goal)
	}

	var classes system.ClassBuilder
	var held []logic.Var
	for _, class := range r.Classes {
		held = held[:0]
		for _, v := range class.Held {
			if renamed[v] != unused {
				held = append(held, renamed[v])
			}
		}
		class.Held = held
		classes.Add(class)
	}
	r.Classes = classes.Classes
}
