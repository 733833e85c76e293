package states

import "iter"

// Index is an open-addressing map from hashes to dense IDs, for a caller who
// keeps the states. The zero value is empty. Only a hash's low 32 bits are used.
type Index struct {
	slots []slot // a power of two of them, at most half in use
	count int
}

// slot keeps the hash, so that neither a miss nor growth has to read a state.
type slot struct {
	hash  uint32
	after ID // the ID plus one, so that the zero slot is empty
}

const minSlots = 16

// Len is the number of IDs given out.
func (x *Index) Len() int { return x.count }

// Candidates yields every ID that was added with the hash, and seldom another.
func (x *Index) Candidates(hash uint64) iter.Seq[ID] {
	return func(yield func(ID) bool) {
		mask := uint32(len(x.slots) - 1)
		for at := uint32(hash) & mask; x.count > 0 && x.slots[at].after != 0; at = (at + 1) & mask {
			if s := x.slots[at]; s.hash == uint32(hash) && !yield(s.after-1) {
				return
			}
		}
	}
}

// Add gives the next ID to a new state with the hash.
func (x *Index) Add(hash uint64) ID {
	if 2*x.count >= len(x.slots) {
		x.grow()
	}
	x.count++
	x.place(slot{uint32(hash), ID(x.count)})
	return ID(x.count - 1)
}

func (x *Index) grow() {
	old := x.slots
	x.slots = make([]slot, max(minSlots, 2*len(old)))
	for _, s := range old {
		if s.after != 0 {
			x.place(s)
		}
	}
}

func (x *Index) place(s slot) {
	mask := uint32(len(x.slots) - 1)
	at := s.hash & mask
	for x.slots[at].after != 0 {
		at = (at + 1) & mask
	}
	x.slots[at] = s
}
