package system

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// ClassSet is a set of classes.
type ClassSet = bitset.Set[ClassID]

// Holders answers which classes meet a cube at the start. It is not safe for concurrent use.
type Holders struct {
	holding  []ClassSet // by variable; nil when no class holds it
	everyone ClassSet
	scratch  ClassSet
}

// Holders indexes the initial state.
func (s *System) Holders() *Holders {
	h := &Holders{holding: make([]ClassSet, s.Vars), everyone: bitset.New[ClassID](len(s.Classes))}
	for i := range s.Classes {
		h.everyone.Add(ClassID(i))
		for _, v := range s.Classes[i].Held {
			if h.holding[v] == nil {
				h.holding[v] = bitset.New[ClassID](len(s.Classes))
			}
			h.holding[v].Add(ClassID(i))
		}
	}
	h.scratch = slices.Clone(h.everyone)
	return h
}

// Of is the set of classes that meet all of lits. It is valid until the next call.
func (h *Holders) Of(lits []Lit) ClassSet {
	copy(h.scratch, h.everyone)
	for _, l := range lits {
		switch holding := h.holding[l.Var()]; {
		case l.Negative():
			h.scratch.Subtract(holding)
		case holding == nil:
			clear(h.scratch)
			return h.scratch
		default:
			h.scratch.Intersect(holding)
		}
	}
	return h.scratch
}

// Any reports whether some user meets all of lits at the start.
func (h *Holders) Any(lits []Lit) bool { return !h.Of(lits).IsEmpty() }

// Meets reports whether the initial state of s meets the pattern.
func (h *Holders) Meets(s *System, pattern Pattern) bool {
	if len(pattern) == 1 {
		return h.Any(pattern[0])
	}
	_, met := h.Match(s, pattern)
	return met
}

// Match finds, for each cube of the pattern, a different user who meets it in the initial state of s.
func (h *Holders) Match(s *System, pattern Pattern) ([]policy.UserID, bool) {
	if slices.ContainsFunc(pattern, func(c Cube) bool { return !h.Any(c) }) {
		return nil, false
	}
	options := make([]ClassSet, len(pattern))
	for i, cube := range pattern {
		options[i] = slices.Clone(h.Of(cube))
	}
	seated, _ := s.Seat(options)
	if seated == nil {
		return nil, false
	}
	users := make([]policy.UserID, len(pattern))
	for i, class := range seated {
		earlier := 0
		for _, other := range seated[:i] {
			if other == class {
				earlier++
			}
		}
		users[i] = s.Classes[class].User(earlier)
	}
	return users, true
}

// Seat fills each seat from one of its classes, taking no more users from a class
// than it has. If that cannot be done, it returns instead some seats whose classes
// together have too few users for them.
func (s *System) Seat(options []ClassSet) (seated []ClassID, short []int) {
	const vacant ClassID = -1
	seated = slices.Repeat([]ClassID{vacant}, len(options))
	tried := bitset.New[ClassID](len(s.Classes))
	var fill func(seat int) bool
	fill = func(seat int) bool {
		short = append(short, seat)
		for class := range options[seat].All() {
			if tried.Has(class) {
				continue
			}
			tried.Add(class)
			var sitting []int
			for other, c := range seated {
				if c == class {
					sitting = append(sitting, other)
				}
			}
			if len(sitting) < s.Classes[class].Size() || slices.ContainsFunc(sitting, fill) {
				seated[seat] = class
				return true
			}
		}
		return false
	}
	for seat := range options {
		clear(tried)
		if short = short[:0]; !fill(seat) {
			return nil, short
		}
	}
	return seated, nil
}

// Population is the number of users, or [Unbounded].
func (s *System) Population() int {
	users := 0
	for i := range s.Classes {
		if s.Classes[i].Size() == Unbounded {
			return Unbounded
		}
		users += s.Classes[i].Size()
	}
	return users
}
