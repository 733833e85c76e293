package shared

import (
	"github.com/rolereach/rolereach/logic"
)

// signature is a one-word Bloom filter of variables.
type signature uint64

func signatureOf(v logic.Var) signature { return 1 << (v & 63) }

// closeMover takes the invisible steps of the user who has just moved, and was
// as before until then. It reports false, perhaps with steps left, once that user
// meets a condition that nobody met, since only that can enable steps of other users.
func (x *expander) closeMover(before entry, at place) bool {
	clear(x.own)
	x.addMet(x.own, before)
	for i := range x.after {
		x.after[i] = x.met[i]&^x.own[i] | x.metTwice[i]
	}
	for {
		x.addMet(x.after, x.entry(x.next, at))
		if !x.after.SubsetOf(x.met) {
			return false
		}
		if !x.takeInvisible(at) {
			return true
		}
	}
}

// closeAll takes invisible steps in the next state until none is left.
func (x *expander) closeAll() {
	clear(x.after)
	if x.newcomers != nil {
		copy(x.after, x.newcomers.of(x.next).met)
	}
	for moved := true; moved; {
		moved = false
		for at := place(0); int(at) < len(x.next); at += x.width {
			if e := x.entry(x.next, at); userCount(e) > 0 {
				x.addMet(x.after, e)
			}
		}
		for at := place(0); int(at) < len(x.next); at += x.width {
			for userCount(x.entry(x.next, at)) > 0 && x.takeInvisible(at) {
				moved = true
			}
		}
		moved = moved || x.newcomers != nil && x.newcomers.saturate(x.next, x.after)
	}
}

// takeInvisible makes one pass over the invisible steps of an entry, and reports whether it took any.
func (x *expander) takeInvisible(at place) (moved bool) {
	e := x.entry(x.next, at)
	for _, st := range x.sides[at.party()].invisible {
		if g := st.enabled(e, x.after); g != nil {
			flip(e, st.bit)
			x.fired |= signatureOf(st.effect.Var())
			moved = true
			if x.observe != nil {
				x.observe(at, g.origin)
			}
		}
	}
	return moved
}
