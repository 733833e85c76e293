package system

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// ClassSet is a set of classes.
type ClassSet = bitset.Set[logic.ClassID]

// Holders answers which classes meet a conjunction at the start. It is not safe for concurrent use.
type Holders struct {
	holding  []ClassSet // by variable; nil when no class holds it
	everyone ClassSet
	scratch  ClassSet
}

// NewHolders indexes the initial state.
func NewHolders(s *logic.System) *Holders {
	h := &Holders{holding: make([]ClassSet, s.Vars), everyone: bitset.New[logic.ClassID](len(s.Classes))}
	for i := range s.Classes {
		h.everyone.Add(logic.ClassID(i))
		for _, v := range s.Classes[i].Held {
			if h.holding[v] == nil {
				h.holding[v] = bitset.New[logic.ClassID](len(s.Classes))
			}
			h.holding[v].Add(logic.ClassID(i))
		}
	}
	h.scratch = slices.Clone(h.everyone)
	return h
}

// Of is the set of classes that meet all of lits. It is valid until the next call.
func (h *Holders) Of(lits []logic.Lit) ClassSet {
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
func (h *Holders) Any(lits []logic.Lit) bool { return !h.Of(lits).IsEmpty() }

// Satisfies reports whether the initial state of s meets the cube.
func (h *Holders) Satisfies(s *logic.System, cube logic.Cube) bool {
	if len(cube) == 1 {
		return h.Any(cube[0])
	}
	_, met := h.Match(s, cube)
	return met
}

// Match finds, for each conjunction of the cube, a different user who meets it in the initial state of s.
func (h *Holders) Match(s *logic.System, cube logic.Cube) ([]policy.UserID, bool) {
	if slices.ContainsFunc(cube, func(c logic.Conjunction) bool { return !h.Any(c) }) {
		return nil, false
	}
	options := make([]ClassSet, len(cube))
	for i, conjunction := range cube {
		options[i] = slices.Clone(h.Of(conjunction))
	}
	seated, _ := MatchClasses(s, options)
	if seated == nil {
		return nil, false
	}
	users := make([]policy.UserID, len(cube))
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

// MatchClasses fills each seat from one of its classes, taking no more users from a class
// than it has. If that cannot be done, it returns instead some seats whose classes
// together have too few users for them.
func MatchClasses(s *logic.System, options []ClassSet) (seated []logic.ClassID, short []int) {
	const vacant logic.ClassID = -1
	seated = slices.Repeat([]logic.ClassID{vacant}, len(options))
	tried := bitset.New[logic.ClassID](len(s.Classes))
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
func Population(s *logic.System) int {
	users := 0
	for i := range s.Classes {
		if s.Classes[i].Size() == logic.Unbounded {
			return logic.Unbounded
		}
		users += s.Classes[i].Size()
	}
	return users
}
