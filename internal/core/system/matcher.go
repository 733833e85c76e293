package system

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// MaxUsers is the most users that a [Matcher] can show.
const MaxUsers = 64

// Matcher is some users, each with a set of literals, against which cubes are matched.
type Matcher struct {
	Users []LitSet
	// Image has, after a match, the user that each conjunction went to.
	Image [MaxUsers]int8

	lits    int
	options [MaxUsers]uint64
	owner   [MaxUsers]int8
}

// NewMatcher returns an empty matcher for sets of so many literals.
func NewMatcher(lits int) *Matcher { return &Matcher{lits: lits} }

// Show makes the matcher's users the conjunctions of a cube, in which the literals may come in any order.
func (s *Matcher) Show(p logic.Cube) {
	s.Users = s.Users[:0]
	for _, conjunction := range p {
		s.AddUser().AddAll(conjunction)
	}
}

// AddUser appends a user with no literal.
func (s *Matcher) AddUser() LitSet {
	last := len(s.Users)
	if s.Users = slices.Grow(s.Users, 1)[:last+1]; s.Users[last] == nil {
		s.Users[last] = bitset.New[logic.Lit](s.lits)
	}
	clear(s.Users[last])
	return s.Users[last]
}

// Satisfies reports whether each conjunction of the cube has a user of its own with all its literals.
func (s *Matcher) Satisfies(p logic.Cube) bool {
	if len(p) > len(s.Users) {
		return false
	}
	for i, conjunction := range p {
		s.options[i] = 0
		for at, user := range s.Users {
			if user.HasAll(conjunction) {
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
	for conjunction := range int8(len(p)) {
		var tried uint64
		if !s.place(conjunction, &tried) {
			return false
		}
	}
	return true
}

func (s *Matcher) place(conjunction int8, tried *uint64) bool {
	for left := s.options[conjunction] &^ *tried; left != 0; left = s.options[conjunction] &^ *tried {
		at := int8(bits.TrailingZeros64(left))
		*tried |= 1 << at
		if s.owner[at] < 0 || s.place(s.owner[at], tried) {
			s.owner[at], s.Image[conjunction] = conjunction, at
			return true
		}
	}
	return false
}
