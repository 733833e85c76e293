package brab

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/system"
)

type stateID int32

const noState stateID = -1

// derivation says how a known state was reached: by one rule and then every harmless one.
// The first states are those of the classes, and have no parent.
type derivation struct {
	parent stateID
	rule   system.RuleID
	effect system.Lit
}

type library struct {
	known  []derivation
	states []uint64 // one after another
	words  int
	// blocks has, for each 64 states and each literal that is read, which of them meet it.
	blocks [][]uint64
	read   system.LitSet

	// A harmless rule takes away nothing that a rule or a goal could miss.
	harmless    []bool
	byCondition *system.RuleIndex
	changed     []system.Lit // by the last derivation
	taken       func(system.RuleID)

	products []uint64
}

func (b *Search) openLibrary() {
	s := b.system
	b.words, b.read = bitset.Words(s.Lits()), bitset.New[system.Lit](s.Lits())
	b.harmless, b.byCondition = make([]bool, len(s.Rules)), s.ByCondition()
	for _, goal := range s.Goals {
		b.read.AddAll(goal)
	}
	for _, rule := range s.Live() {
		b.read.AddAll(rule.Pre)
	}
	for l, id := range b.free {
		if id != system.NoRule {
			b.read.Remove(system.Lit(l))
		}
	}
	for id, rule := range s.Live() {
		b.harmless[id] = b.read.Has(rule.Effect) && !b.read.Has(rule.Effect.Not())
	}
	for i := range s.Classes {
		b.states = append(b.states, b.start(system.ClassID(i))...)
		b.file(derivation{parent: noState})
	}
}

func (b *Search) state(id stateID) system.LitSet { return b.states[int(id)*b.words:][:b.words] }

func (b *Search) start(class system.ClassID) system.LitSet {
	state := b.system.Start(&b.system.Classes[class])
	b.changed = b.changed[:0]
	// Taking the rules in layers keeps runs short.
	first := slices.Clone(state)
	for id := range b.system.Rules {
		if b.harmless[id] && first.HasAll(b.system.Rules[id].Pre) {
			b.takeIfHarmless(state, system.RuleID(id))
		}
	}
	b.saturate(state)
	b.work += method.Work(10 * len(b.system.Rules))
	return state
}

// derive applies a rule whose Pre the state meets but for free literals, and then every harmless rule that this allows.
func (b *Search) derive(state system.LitSet, id system.RuleID) {
	b.changed = b.changed[:0]
	for _, l := range b.system.Rules[id].Pre {
		if !state.Has(l) {
			b.take(state, b.free[l])
		}
	}
	b.take(state, id)
	b.saturate(state)
}

func (b *Search) take(state system.LitSet, id system.RuleID) {
	effect := b.system.Rules[id].Effect
	system.Set(state, effect)
	if b.changed = append(b.changed, effect); b.taken != nil {
		b.taken(id)
	}
}

func (b *Search) takeIfHarmless(state system.LitSet, id system.RuleID) {
	if rule := &b.system.Rules[id]; b.harmless[id] && !state.Has(rule.Effect) && state.HasAll(rule.Pre) {
		b.take(state, id)
	}
}

func (b *Search) saturate(state system.LitSet) {
	for i := 0; i < len(b.changed); i++ {
		l := b.changed[i]
		for _, rules := range [][]system.RuleID{b.byEffect.Of(l.Not()), b.byCondition.Of(l)} {
			b.work += method.Work(4 * len(rules))
			for _, id := range rules {
				b.takeIfHarmless(state, id)
			}
		}
	}
}

// extend adds the state that a rule leads to from a known one, and drops the guesses that it meets.
func (b *Search) extend(parent stateID, id system.RuleID) {
	b.states = append(b.states, b.state(parent)...)
	state := b.state(stateID(len(b.known)))
	b.derive(state, id)
	b.file(derivation{parent, id, b.system.Rules[id].Effect})
	for _, l := range b.changed {
		b.refute(l, state)
	}
}

func (b *Search) file(d derivation) {
	id := len(b.known)
	if b.known = append(b.known, d); id%64 == 0 {
		b.blocks = append(b.blocks, make([]uint64, b.system.Lits()))
	}
	block, bit := b.blocks[id/64], uint64(1)<<(id%64)
	for i, word := range b.state(stateID(id)) {
		for word &= b.read[i]; word != 0; word &= word - 1 {
			block[i<<6|bits.TrailingZeros64(word)] |= bit
		}
	}
	b.work += method.Work(100 + b.system.Vars)
}

// filled is the mask of the states in a block.
func (b *Search) filled(block int) uint64 { return ^uint64(0) >> max(0, 64*(block+1)-len(b.known)) }

// meeting is the newest known state that meets the literals, the free ones aside.
func (b *Search) meeting(lits []system.Lit) stateID {
	b.work += method.Work(10 + 4*len(b.blocks))
	for i, block := range slices.Backward(b.blocks) {
		mask := b.filled(i)
		for j := 0; j < len(lits) && mask != 0; j++ {
			if !b.free.Has(lits[j]) {
				mask &= block[lits[j]]
			}
		}
		if mask != 0 {
			return stateID(64*i + bits.Len64(mask) - 1)
		}
	}
	return noState
}

// unmetPart drops literals, first to last, as long as no known state meets the rest. None may meet them all.
func (b *Search) unmetPart(lits []system.Lit) system.Cube {
	// Row i has the states that meet lits[i:]. The last row then has those that meet what is kept.
	n := len(b.blocks)
	b.products = slices.Grow(b.products[:0], n*(len(lits)+2))[:n*(len(lits)+2)]
	row := func(i int) []uint64 { return b.products[i*n:][:n] }
	kept := row(len(lits) + 1)
	for j, block := range b.blocks {
		kept[j], row(len(lits))[j] = b.filled(j), b.filled(j)
		for i, l := range slices.Backward(lits) {
			row(i)[j] = row(i + 1)[j] & block[l]
		}
	}
	var part system.Cube
	for i, l := range lits {
		if bitset.Set[stateID](kept).Overlaps(row(i + 1)) {
			part = append(part, l)
			for j, block := range b.blocks {
				kept[j] &= block[l]
			}
		}
	}
	b.work += method.Work(200 + len(lits)*(20+3*n))
	slices.Sort(part)
	return part
}
