package shared

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// bit is the place of a variable in an entry.
type bit int32

// entry is a profile, which is the set of variables true of a user, with the
// number of users who have it in the low bits of the first word. An entry of no users is all zero.
type entry = bitset.Set[bit]

const (
	countBits = 32
	countMask = 1<<countBits - 1
)

func userCount(e entry) int { return int(uint32(e[0])) }

func setUserCount(e entry, n int) { e[0] = e[0]&^countMask | uint64(n) }

func compareProfiles(a, b entry) int {
	if order := cmp.Compare(a[0]>>countBits, b[0]>>countBits); order != 0 {
		return order
	}
	return slices.Compare(a[1:], b[1:])
}

func flip(e entry, b bit) { e[b>>6] ^= 1 << (b & 63) }

// state is a row of entries, the target's first. Under user equivalence the rest
// are sorted and all differ; otherwise each user has an entry in a fixed place.
type state []uint64

// place is the offset of an entry in a state.
type place int32

func (at place) party() party {
	if at == 0 {
		return target
	}
	return others
}

// layout says where the variables are in an entry.
type layout struct {
	bits    []bit // by variable; 0 for one that has no place
	width   place // of an entry, in words
	tracked [parties]entry
}

// newLayout gives a place to each variable that passes the test, and tracks none yet.
func newLayout(vars int, hasPlace func(logic.Var) bool) *layout {
	l, next := &layout{bits: make([]bit, vars)}, bit(countBits)
	for v := range logic.Var(vars) {
		if hasPlace(v) {
			l.bits[v] = next
			next++
		}
	}
	l.width = place(bitset.Words(int(next)))
	l.tracked = [parties]entry{l.newEntry(), l.newEntry()}
	return l
}

// compactLayout has just the variables that the reduced question asks about.
func compactLayout(p *reduced) *layout {
	asked := slices.Clone(p.wanted[target])
	asked.Unite(p.wanted[others])
	l := newLayout(p.vars, func(v logic.Var) bool { return asked.Has(v.Pos()) || asked.Has(v.Neg()) })
	l.track(p)
	return l
}

func (l *layout) track(p *reduced) {
	for who, wanted := range p.wanted {
		for lit := range wanted.All() {
			l.tracked[who].Add(l.bits[lit.Var()])
		}
	}
}

func (l *layout) newEntry() entry { return make(entry, l.width) }

func (l *layout) newTable() *states.Table[bit] { return states.NewTable[bit](int(l.width) * 64) }

func (l *layout) entry(s state, at place) entry { return entry(s[at : at+l.width]) }

// users is the number of users of an entry. The target's user count has another use: see [saturations.of].
func (l *layout) users(s state, at place) int {
	if at.party() == target {
		return 1
	}
	return userCount(l.entry(s, at))
}

// profile keeps of a user's literals those that are tracked for the party.
func (l *layout) profile(who party, lits system.LitSet) entry {
	e := l.newEntry()
	for v, b := range l.bits {
		if l.tracked[who].Has(b) && lits.Has(logic.Var(v).Pos()) {
			e.Add(b)
		}
	}
	return e
}

func (l *layout) mask(c logic.Conjunction) (m states.Mask) {
	for _, lit := range c {
		m.Require(int(l.bits[lit.Var()]), !lit.Negative())
	}
	return m
}
