package pdr

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// litList is a set of literals that can be listed, and emptied in the time that takes.
type litList struct {
	set  system.LitSet
	list []logic.Lit
}

func (u *litList) add(lits []logic.Lit) {
	for _, l := range lits {
		if !u.set.Has(l) {
			u.set.Add(l)
			u.list = append(u.list, l)
		}
	}
}

func (u *litList) reset(to logic.Cube) {
	for _, l := range u.list {
		u.set.Remove(l)
	}
	u.list = u.list[:0]
	for _, conjunction := range to {
		u.add(conjunction)
	}
}
