package oracle

import (
	"cmp"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// Generalize drops users, and then literals, as long as no known state satisfies the rest. None may satisfy
// the whole. The literals of keep stay where they are.
func (o *Oracle) Generalize(cube logic.Cube, keep logic.Conjunction) logic.Cube {
	part := slices.Clone(cube)
	for i := len(part) - 1; i >= 0 && len(part) > 1; i-- {
		if fewer := slices.Delete(slices.Clone(part), i, i+1); o.Satisfying(fewer) == None {
			part = fewer
		}
	}
	for i := range part {
		part[i] = o.neededLits(part, i, keep)
	}
	return part
}

// neededLits cuts down one conjunction. Literals that are easy to get go first: what is hard is likelier to be impossible.
func (o *Oracle) neededLits(cube logic.Cube, at int, keep logic.Conjunction) logic.Conjunction {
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

	needed := lits[:0]
	for i, l := range lits {
		if keep.Has(l) || system.LitSet(kept).Overlaps(row(i+1)) {
			needed = append(needed, l)
			for j, block := range o.blocks {
				kept[j] &= block[l]
			}
		}
	}
	*o.work += work.Counter(200 + len(lits)*(20+3*n))
	slices.Sort(needed)
	return slices.Clone(needed)
}

// Distance estimates how far a cube is from the known states.
type Distance int64

// Distance counts the literals that the newest known state lacks, and then what they cost. Any of its users may take each conjunction.
func (o *Oracle) Distance(cube logic.Cube) (total Distance) {
	const perLiteral = 1 << 20
	for _, c := range cube {
		least := Distance(math.MaxInt32) * perLiteral
		for user := range member(o.users) {
			state, sum := o.user(State(len(o.known)-1), user), Distance(0)
			for _, l := range c {
				if !state.Has(l) && !o.free.Has(l) {
					sum += perLiteral + Distance(o.costs[l])
				}
			}
			least = min(least, sum)
		}
		total += least
	}
	return total
}
