package pdr

import (
	"math/bits"

	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/system"
)

// slot is the index of a user's cube in a pattern.
type slot int32

const (
	noSlot   slot = -1
	maxSlots      = 63
)

// scene is a pattern as bit sets, for matching lemmas against it.
type scene struct {
	lits  int
	users []system.LitSet
	slots slot
	// image is, after a match, the slot of each of the lemma's cubes.
	image   [maxSlots + 1]slot
	options [maxSlots + 1]uint64
	owner   [maxSlots + 1]slot
}

// show makes the scene the given pattern. One more slot, empty, is kept ready.
func (s *scene) show(pattern system.Pattern) {
	for len(s.users) <= len(pattern) {
		s.users = append(s.users, bitset.New[system.Lit](s.lits))
	}
	s.slots = slot(len(pattern))
	for i, cube := range pattern {
		clear(s.users[i])
		s.users[i].AddAll(cube)
	}
	clear(s.users[s.slots])
}

// matches reports whether each cube of the lemma has a slot of its own that contains it.
func (s *scene) matches(l *lemma) bool {
	if len(l.pattern) > int(s.slots) {
		return false
	}
	for i, cube := range l.pattern {
		s.options[i] = 0
		for at := range s.slots {
			if s.users[at].HasAll(cube) {
				s.options[i] |= 1 << at
			}
		}
		if s.options[i] == 0 {
			return false
		}
	}
	for at := range s.slots {
		s.owner[at] = noSlot
	}
	for cube := range slot(len(l.pattern)) {
		var tried uint64
		if !s.seat(cube, &tried) {
			return false
		}
	}
	return true
}

func (s *scene) seat(cube slot, tried *uint64) bool {
	for left := s.options[cube] &^ *tried; left != 0; left = s.options[cube] &^ *tried {
		at := slot(bits.TrailingZeros64(left))
		*tried |= 1 << at
		if s.owner[at] == noSlot || s.seat(s.owner[at], tried) {
			s.owner[at], s.image[cube] = cube, at
			return true
		}
	}
	return false
}

// litList is a set of literals that can be listed, and emptied in the time that takes.
type litList struct {
	set  system.LitSet
	list []system.Lit
}

func (u *litList) add(lits []system.Lit) {
	for _, l := range lits {
		if !u.set.Has(l) {
			u.set.Add(l)
			u.list = append(u.list, l)
		}
	}
}

func (u *litList) reset(to system.Pattern) {
	for _, l := range u.list {
		u.set.Remove(l)
	}
	u.list = u.list[:0]
	for _, cube := range to {
		u.add(cube)
	}
}
