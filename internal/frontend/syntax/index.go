package syntax

import (
	"hash/maphash"
	"math/bits"
)

// index finds a name's place in a list. Looking names up is the largest cost of
// reading, and at four bytes a slot this table stays in cache where a map does not.
type index struct {
	seed  maphash.Seed
	slots []slot
}

// slot is 0 when free, and otherwise some bits of a name's hash above its place plus one.
type slot uint32

// placeMask has room for maxNames.
const placeMask slot = 1<<22 - 1

// newIndex indexes a list of different names, with room for as many as the list's capacity.
func newIndex(list []string) index {
	x := index{seed: maphash.MakeSeed(), slots: make([]slot, 1<<bits.Len(uint(cap(list)*3/2)))}
	for place, name := range list {
		at, tag := x.probe(list, name)
		*at = tag | slot(place+1)
	}
	return x
}

// probe returns the slot that holds the name or else is free for it, and the hash bits that go there.
func (x *index) probe(list []string, name string) (*slot, slot) {
	hash, mask := maphash.String(x.seed, name), uint64(len(x.slots)-1)
	tag := slot(hash>>32) &^ placeMask
	for ; ; hash++ {
		at := &x.slots[hash&mask]
		if *at == 0 || *at&^placeMask == tag && list[at.place()] == name {
			return at, tag
		}
	}
}

// place is -1 for a free slot.
func (s slot) place() int { return int(s&placeMask) - 1 }
