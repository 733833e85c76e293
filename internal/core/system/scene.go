package system

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
)

// MaxUsers is the most users that a [Scene] can show.
const MaxUsers = 64

// Scene is some users, each with a set of literals, against which patterns are matched.
type Scene struct {
	Users []LitSet
	// Image has, after a match, the user that each cube went to.
	Image [MaxUsers]int8

	lits    int
	options [MaxUsers]uint64
	owner   [MaxUsers]int8
}

// NewScene returns an empty scene for sets of so many literals.
func NewScene(lits int) *Scene { return &Scene{lits: lits} }

// Show makes the scene's users the cubes of a pattern, in which the literals may come in any order.
func (s *Scene) Show(p Pattern) {
	s.Users = s.Users[:0]
	for _, cube := range p {
		s.AddUser().AddAll(cube)
	}
}

// AddUser appends a user with no literal.
func (s *Scene) AddUser() LitSet {
	last := len(s.Users)
	if s.Users = slices.Grow(s.Users, 1)[:last+1]; s.Users[last] == nil {
		s.Users[last] = bitset.New[Lit](s.lits)
	}
	clear(s.Users[last])
	return s.Users[last]
}

// Meets reports whether each cube of the pattern has a user of its own with all its literals.
func (s *Scene) Meets(p Pattern) bool {
	if len(p) > len(s.Users) {
		return false
	}
	for i, cube := range p {
		s.options[i] = 0
		for at, user := range s.Users {
			if user.HasAll(cube) {
				s.options[i] |= 1 << at
			}
		}
		if s.options[i] == 0 {
			return false
		}
	}
	for at := range s.Users {
		s.owner[at] = -1
	}
	for cube := range int8(len(p)) {
		var tried uint64
		if !s.place(cube, &tried) {
			return false
		}
	}
	return true
}

func (s *Scene) place(cube int8, tried *uint64) bool {
	for left := s.options[cube] &^ *tried; left != 0; left = s.options[cube] &^ *tried {
		at := int8(bits.TrailingZeros64(left))
		*tried |= 1 << at
		if s.owner[at] < 0 || s.place(s.owner[at], tried) {
			s.owner[at], s.Image[cube] = cube, at
			return true
		}
	}
	return false
}
