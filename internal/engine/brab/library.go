package brab

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

type stateID int32

const noState stateID = -1

// move applies a rule to the user in one seat. admin counts only if the rule asks for one.
type move struct {
	rule        logic.RuleID
	seat, admin int8
}

// derivation says how a known state was reached: by one move and then every harmless one.
// The first states are those of the casts, and have no parent.
type derivation struct {
	parent stateID
	move
	effect logic.Lit
}

type library struct {
	casts        []system.Instance
	seats, words int // of a state; of a seat
	known        []derivation
	states       []uint64 // one after another
	// blocks has, for each 64 states and then each seat, and for each literal that is read, which of the states have it.
	blocks [][]uint64
	read   system.LitSet

	// A harmless rule takes away nothing that a rule or a goal could miss.
	harmless    []bool
	byCondition *system.RuleIndex

	shown   system.Matcher // the state that moves apply to
	changed []move         // by the last derivation

	meetings
}

func (b *Search) openLibrary(casts []system.Instance, seats int) {
	s := b.system
	b.casts, b.seats, b.words = casts, seats, bitset.Words(s.Lits())
	b.read, b.harmless, b.byCondition = bitset.New[logic.Lit](s.Lits()), make([]bool, len(s.Rules)), system.ByCondition(s)
	for _, goal := range s.Goals {
		b.read.AddAll(goal)
	}
	for _, rule := range s.Live() {
		b.read.AddAll(rule.Pre)
		b.read.AddAll(rule.Admin)
	}
	for l, id := range b.free {
		if id != system.NoRule {
			b.read.Remove(logic.Lit(l))
		}
	}
	for id, rule := range s.Live() {
		b.harmless[id] = b.read.Has(rule.Effect) && !b.read.Has(rule.Effect.Not())
	}
	for _, cast := range casts {
		b.states = append(b.states, make([]uint64, seats*b.words)...)
		b.show(b.state(stateID(len(b.known))))
		b.start(cast)
		b.file(derivation{parent: noState})
	}
}

func (b *Search) state(id stateID) []uint64 {
	return b.states[int(id)*b.seats*b.words:][:b.seats*b.words]
}

func (b *Search) show(state []uint64) {
	b.shown.Users = slices.AppendSeq(b.shown.Users[:0], slices.Chunk(system.LitSet(state), b.words))
}

// start makes the shown state that of a cast, after every harmless move.
func (b *Search) start(cast system.Instance) {
	b.changed = b.changed[:0]
	for seat, member := range cast {
		copy(b.shown.Users[seat], system.Start(b.system, member.Class))
	}
	for seat := range int8(len(cast)) {
		// Taking the rules in layers keeps runs short.
		first := slices.Clone(b.shown.Users[seat])
		for id := range b.system.Rules {
			if b.harmless[id] && first.HasAll(b.system.Rules[id].Pre) {
				b.takeIfHarmless(logic.RuleID(id), seat)
			}
		}
	}
	b.saturate()
	b.work += method.Work(10 * len(b.system.Rules) * len(cast))
}

// derive makes a move that the shown state allows but for free literals, and then every harmless move that this allows.
func (b *Search) derive(m move) {
	b.changed = b.changed[:0]
	b.prepare(b.system.Rules[m.rule].Admin, m.admin)
	b.prepare(b.system.Rules[m.rule].Pre, m.seat)
	b.take(m)
	b.saturate()
}

func (b *Search) prepare(c logic.Conjunction, seat int8) {
	for _, l := range c {
		if !b.shown.Users[seat].Has(l) {
			b.take(move{rule: b.free[l], seat: seat})
		}
	}
}

func (b *Search) take(m move) {
	system.Set(b.shown.Users[m.seat], b.system.Rules[m.rule].Effect)
	b.changed = append(b.changed, m)
}

func (b *Search) takeIfHarmless(id logic.RuleID, seat int8) {
	rule, user := &b.system.Rules[id], b.shown.Users[seat]
	if !b.harmless[id] || user.Has(rule.Effect) || !user.HasAll(rule.Pre) {
		return
	}
	if admin := slices.IndexFunc(b.shown.Users, func(u system.LitSet) bool { return u.HasAll(rule.Admin) }); admin >= 0 {
		b.take(move{id, seat, int8(admin)})
	}
}

func (b *Search) saturate() {
	for i := 0; i < len(b.changed); i++ {
		seat, l := b.changed[i].seat, b.system.Rules[b.changed[i].rule].Effect
		for _, id := range b.byEffect.Of(l.Not()) {
			b.takeIfHarmless(id, seat)
		}
		b.work += method.Work(10 + 4*len(b.byCondition.Of(l))*b.seats)
		for _, id := range b.byCondition.Of(l) {
			for other := range int8(b.seats) {
				b.takeIfHarmless(id, other)
			}
		}
	}
}

// extend adds the state that a move leads to from a known one, and drops the guesses that it meets.
func (b *Search) extend(parent stateID, m move) {
	b.states = append(b.states, b.state(parent)...)
	b.show(b.state(stateID(len(b.known))))
	b.derive(m)
	b.file(derivation{parent, m, b.system.Rules[m.rule].Effect})
	for _, made := range b.changed {
		b.refute(b.system.Rules[made.rule].Effect)
	}
}

// file indexes the shown state as the next known one.
func (b *Search) file(d derivation) {
	id := len(b.known)
	b.known = append(b.known, d)
	for seat, user := range b.shown.Users {
		if id%64 == 0 {
			b.blocks = append(b.blocks, make([]uint64, b.system.Lits()))
		}
		block, bit := b.blocks[id/64*b.seats+seat], uint64(1)<<(id%64)
		for i, word := range user {
			for word &= b.read[i]; word != 0; word &= word - 1 {
				block[i<<6|bits.TrailingZeros64(word)] |= bit
			}
		}
	}
	b.work += method.Work(100 + b.system.Vars*b.seats)
}
