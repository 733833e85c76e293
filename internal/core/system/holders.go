package system

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// ClassSet is a set of classes.
type ClassSet = bitset.Set[logic.ClassID]

// Holders answers which classes satisfy a conjunction at the start. It is not safe for concurrent use.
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

// Of is the set of classes that satisfy all of lits. It is valid until the next call.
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

// Any reports whether some user satisfies all of lits at the start.
func (h *Holders) Any(lits []logic.Lit) bool { return !h.Of(lits).IsEmpty() }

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
