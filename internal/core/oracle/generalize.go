package oracle

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// Generalize drops users, and then literals, as long as no known state satisfies the rest. None may satisfy the whole.
func (o *Oracle) Generalize(cube logic.Cube) logic.Cube {
	part := slices.Clone(cube)
	for i := len(part) - 1; i >= 0 && len(part) > 1; i-- {
		if fewer := slices.Delete(slices.Clone(part), i, i+1); o.Satisfying(fewer) == None {
			part = fewer
		}
	}
	for i := range part {
		part[i] = o.neededLits(part, i)
	}
	return part
}

// neededLits cuts down one conjunction. Literals that are easy to get go first: what is hard is likelier to be impossible.
func (o *Oracle) neededLits(cube logic.Cube, at int) logic.Conjunction {
	if o.costs == nil {
		o.costs = invariant.Costs(o.system, o.byCondition)
	}
	o.lits = slices.DeleteFunc(append(o.lits[:0], cube[at]...), o.free.Has)
	lits, n := o.lits, len(o.blocks)
	slices.SortFunc(lits, func(k, l logic.Lit) int { return cmp.Or(cmp.Compare(o.costs[k], o.costs[l]), cmp.Compare(k, l)) })

	// Row i says, by block, where lits[i:] are true. kept says where those kept so far are, with room for the other conjunctions.
	o.products = slices.Grow(o.products[:0], n*(len(lits)+2))[:n*(len(lits)+2)]
	row := func(i int) []mask { return o.products[i*n:][:n] }
	kept := row(len(lits) + 1)
	clear(kept)
	for batch := range o.batches() {
		for _, others := range o.matches(batch, cube, at) {
			for user := range o.users {
				if others.users&(1<<user) == 0 {
					kept[batch*o.users+user] |= others.states
				}
			}
		}
	}
	for j, block := range o.blocks {
		states := kept[j]
		for i := len(lits) - 1; i >= 0; i-- {
			row(i + 1)[j] = states
			states &= block[lits[i]]
		}
	}

	var needed logic.Conjunction
	for i, l := range lits {
		if system.LitSet(kept).Overlaps(row(i + 1)) {
			needed = append(needed, l)
			for j, block := range o.blocks {
				kept[j] &= block[l]
			}
		}
	}
	*o.work += system.Work(200 + len(lits)*(20+3*n))
	slices.Sort(needed)
	return needed
}
