package shared

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// move is a visible step of one user of an entry.
type move struct {
	at     place
	effect logic.Lit
}

// expander finds the successors of one state at a time, without allocating. Each worker has its own.
type expander struct {
	*problem
	counted   bool                       // users with one profile share an entry
	observe   func(place, policy.RuleID) // if set, hears of each invisible step
	newcomers *saturations               // the problem's, except in a replay
	fired     signature                  // the invisible steps that led to the last successor

	from     state
	met      conditionSet // by some user of from
	metTwice conditionSet // by two or more
	reached  *saturation  // by the newcomers of from; nil if there are none

	next       state
	moves      []move
	after, own conditionSet
	spare      entry
	pruning
	_ [cacheLine]byte
}

func newExpander(p *problem) *expander {
	return &expander{
		problem: p, newcomers: p.newcomers, counted: p.uses(equivalence),
		met: p.newConditionSet(), metTwice: p.newConditionSet(), after: p.newConditionSet(), own: p.newConditionSet(),
		next: unshared[uint64](0), moves: unshared[move](0), spare: unshared[uint64](int(p.width)), pruning: p.newPruning(),
	}
}

// root is the initial state for a class of targets. It is valid until the next state is made.
func (x *expander) root(class logic.ClassID) state {
	_, start := x.instance(class)
	x.next = append(x.next[:0], start...)
	x.closeAll()
	x.normalize()
	return x.next
}

// load makes s, which must be closed, the state to expand.
func (x *expander) load(s state) {
	x.from = s
	x.forget()
	if len(x.conditions) == 0 {
		return
	}
	clear(x.met)
	if x.newcomers != nil {
		x.reached = x.newcomers.of(s)
		copy(x.met, x.reached.met)
	}
	copy(x.metTwice, x.met)
	for at := place(0); int(at) < len(s); at += x.width {
		e := x.entry(s, at)
		clear(x.own)
		x.addMet(x.own, e)
		for range min(x.users(s, at), 2) {
			for i, word := range x.own {
				x.metTwice[i] |= x.met[i] & word
				x.met[i] |= word
			}
		}
	}
}

// enabled lists the moves that take one of the given steps. It is valid until the next call.
func (x *expander) enabled(steps [parties][]*step) []move {
	x.moves = x.moves[:0]
	for at := place(0); int(at) < len(x.from); at += x.width {
		e := x.entry(x.from, at)
		if userCount(e) == 0 {
			continue
		}
		for _, st := range steps[at.party()] {
			if st.enabled(e, x.met) != nil {
				x.moves = append(x.moves, move{at, st.effect})
			}
		}
	}
	return x.moves
}

func (p *problem) visible() [parties][]*step {
	return [parties][]*step{p.sides[target].visible, p.sides[others].visible}
}

func (p *problem) stepOf(m move) *step { return p.sides[m.at.party()].byEffect[m.effect] }

// successor is the closed state after a move. It is valid until the next state is made.
func (x *expander) successor(m move) state {
	x.next, x.fired = append(x.next[:0], x.from...), 0
	before, at := x.entry(x.from, m.at), m.at
	if n := x.users(x.from, at); n > 1 {
		at = place(len(x.next))
		x.next = append(x.next, before...)
		setUserCount(x.entry(x.next, m.at), n-1)
		setUserCount(x.entry(x.next, at), 1)
	}
	st := x.stepOf(m)
	st.take(x.entry(x.next, at))
	onlyMover := !st.needsClosure || x.closeMover(before, at)
	if !onlyMover {
		x.closeAll()
	}
	if at != 0 || !onlyMover {
		x.normalize()
	}
	return x.next
}

func (x *expander) normalize() {
	if x.counted {
		x.merge()
	}
	if x.uses(spareUsers) {
		x.dropSpare()
	}
}

// merge sorts the others' entries and joins equal ones, by insertion, as few are out of place.
func (x *expander) merge() {
	s, w := x.next, x.width
	end := w
	for from := w; int(from) < len(s); from += w {
		e, at, order := x.entry(s, from), end, -1
		for ; at > w; at -= w {
			if order = compareProfiles(x.entry(s, at-w), e); order <= 0 {
				break
			}
		}
		if order == 0 {
			s[at-w] += uint64(userCount(e))
			continue
		}
		if at != from {
			copy(x.spare, e)
			copy(s[at+w:end+w], s[at:end])
			copy(s[at:], x.spare)
		}
		end += w
	}
	x.next = s[:end]
}

// remove takes the entry at a place out of the next state, and returns the place of the entry after it.
func (x *expander) remove(at place) place {
	if x.counted {
		x.next = slices.Delete(x.next, int(at), int(at+x.width))
		return at
	}
	clear(x.entry(x.next, at))
	return at + x.width
}
