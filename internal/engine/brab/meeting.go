package brab

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
)

// A question is put to 64 known states at once: a batch. A mask has one bit for each of them.
type mask = uint64

// meetings is working memory.
type meetings struct {
	layer, nextLayer []partial
	place            []int16 // by set of seats: 1 + its index in nextLayer
	products         []mask
	trimmed          logic.Cube
	lits             []logic.Lit
}

// partial says in which states of a batch the conjunctions so far can have just these seats.
type partial struct {
	seats  uint16
	states mask
}

func (b *Search) batches() int { return (len(b.known) + 63) / 64 }

func (b *Search) filled(batch int) mask { return ^mask(0) >> max(0, 64*(batch+1)-len(b.known)) }

// having narrows states of a batch to those in which a seat has the literals, the free ones aside.
func (b *Search) having(batch, seat int, lits []logic.Lit, states mask) mask {
	block := b.blocks[batch*b.seats+seat]
	for i := 0; i < len(lits) && states != 0; i++ {
		if !b.free.Has(lits[i]) {
			states &= block[lits[i]]
		}
	}
	return states
}

// seatings lists the ways to seat the cube in the states of a batch, leaving out one conjunction or none.
func (b *Search) seatings(batch int, cube logic.Cube, without int) []partial {
	if b.place == nil {
		b.place = make([]int16, 1<<b.seats)
	}
	b.layer = append(b.layer[:0], partial{states: b.filled(batch)})
	for i := len(cube) - 1; i >= 0 && len(b.layer) > 0; i-- {
		if i == without {
			continue
		}
		b.nextLayer = b.nextLayer[:0]
		b.work += method.Work(b.seats * (6 + 2*len(b.layer)))
		for seat := range b.seats {
			b.seatNext(1<<seat, b.having(batch, seat, cube[i], ^mask(0)))
		}
		for _, p := range b.nextLayer {
			b.place[p.seats] = 0
		}
		b.layer, b.nextLayer = b.nextLayer, b.layer
	}
	return b.layer
}

func (b *Search) seatNext(seat uint16, states mask) {
	for i := 0; i < len(b.layer) && states != 0; i++ {
		p := b.layer[i]
		if p.seats&seat != 0 || p.states&states == 0 {
			continue
		}
		if b.place[p.seats|seat] == 0 {
			b.nextLayer = append(b.nextLayer, partial{seats: p.seats | seat})
			b.place[p.seats|seat] = int16(len(b.nextLayer))
		}
		b.nextLayer[b.place[p.seats|seat]-1].states |= p.states & states
	}
}

// meeting is the newest known state that meets the cube, its free literals aside.
func (b *Search) meeting(cube logic.Cube) stateID {
	b.work += method.Work(10 + 4*len(b.blocks))
	for batch := b.batches() - 1; batch >= 0 && len(cube) <= b.seats; batch-- {
		var states mask
		if len(cube) == 1 {
			for seat := range b.seats {
				states |= b.having(batch, seat, cube[0], b.filled(batch))
			}
		} else {
			for _, p := range b.seatings(batch, cube, -1) {
				states |= p.states
			}
		}
		if states != 0 {
			return stateID(64*batch + bits.Len64(states) - 1)
		}
	}
	return noState
}

// seating gives the seat of each conjunction in a known state that meets the cube.
func (b *Search) seating(id stateID, cube logic.Cube) *[system.MaxUsers]int8 {
	b.show(b.state(id))
	b.shown.Satisfies(b.withoutFree(cube))
	return &b.shown.Image
}

// withoutFree is a copy that the next call overwrites.
func (b *Search) withoutFree(cube logic.Cube) logic.Cube {
	b.trimmed, b.lits = b.trimmed[:0], b.lits[:0]
	for _, conjunction := range cube {
		start := len(b.lits)
		b.lits = append(b.lits, conjunction...)
		b.lits = b.lits[:start+len(slices.DeleteFunc(b.lits[start:], b.free.Has))]
		b.trimmed = append(b.trimmed, b.lits[start:])
	}
	return b.trimmed
}

// unmetPart drops users, and then literals, as long as no known state meets the rest. None may meet the whole.
func (b *Search) unmetPart(cube logic.Cube) logic.Cube {
	part := slices.Clone(b.withoutFree(cube))
	for i := len(part) - 1; i >= 0 && len(part) > 1; i-- {
		if fewer := slices.Delete(slices.Clone(part), i, i+1); b.meeting(fewer) == noState {
			part = fewer
		}
	}
	for i := range part {
		part[i] = b.unmetLits(part, i)
	}
	return part
}

// unmetLits cuts down one conjunction. Literals that are easy to get go first: what is hard is likelier to be impossible.
func (b *Search) unmetLits(cube logic.Cube, at int) logic.Conjunction {
	lits, n := cube[at], len(b.blocks)
	slices.SortFunc(lits, func(k, l logic.Lit) int { return cmp.Or(cmp.Compare(b.cost[k], b.cost[l]), cmp.Compare(k, l)) })
	// Row i says, by block, where lits[i:] are met. kept says where those kept so far are, with room for the other conjunctions.
	b.products = slices.Grow(b.products[:0], n*(len(lits)+2))[:n*(len(lits)+2)]
	row := func(i int) []mask { return b.products[i*n:][:n] }
	kept := row(len(lits) + 1)
	clear(kept)
	for batch := range b.batches() {
		for _, others := range b.seatings(batch, cube, at) {
			for seat := range b.seats {
				if others.seats&(1<<seat) == 0 {
					kept[batch*b.seats+seat] |= others.states
				}
			}
		}
	}
	for j, block := range b.blocks {
		states := kept[j]
		for i := len(lits) - 1; i >= 0; i-- {
			row(i + 1)[j] = states
			states &= block[lits[i]]
		}
	}
	var conjunction logic.Conjunction
	for i, l := range lits {
		if system.LitSet(kept).Overlaps(row(i + 1)) {
			conjunction = append(conjunction, l)
			for j, block := range b.blocks {
				kept[j] &= block[l]
			}
		}
	}
	b.work += method.Work(200 + len(lits)*(20+3*n))
	slices.Sort(conjunction)
	return conjunction
}
