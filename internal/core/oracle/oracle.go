// Package oracle keeps states that are known to be reachable, against which backward
// search tries its candidate lemmas, as in Cubicle's BRAB.
//
// It works in one of two ways. Over an instance, a known state is that of a fixed group
// of users who administer each other, and is really reachable. Otherwise a known state is
// that of one user, and any known state may supply an administrator: it is reachable given
// unlimited copies of each class, and perhaps with the users that there are.
//
//	oracle.go      deriving known states
//	query.go       which of them satisfy a cube, 64 at a time
//	generalize.go  the smallest part of a cube that none satisfies
//	run.go         a run to a known state
//	recall.go      deriving the states again after an edit
package oracle

import (
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// State numbers the known states in the order of their derivation.
type State int32

// None stands where there is no such state.
const None State = -1

// MaxUsers is the most users in an instance.
const MaxUsers = 12

// maxBytes bounds the memory for known states.
const maxBytes = 256 << 20

// member is the index of a user in a state.
type member int8

// move applies a rule to a user. admin counts only in an instance, for a rule that asks for one.
type move struct {
	rule        logic.RuleID
	user, admin member
}

// derivation says how a known state was reached from its parent, or from the start.
type derivation struct {
	parent   State
	instance logic.ClassID // where it started; 0 over an instance
	cause    logic.RuleID  // the rule that was asked for; the other moves prepare it or are harmless
	effect   logic.Lit     // of that rule, which stays meaningful when the rule has gone
	end      int32         // of its moves in the oracle's
}

// Oracle is valid until its system is edited. It is not safe for concurrent use.
type Oracle struct {
	system      *logic.System
	byEffect    *system.RuleIndex
	byCondition *system.RuleIndex
	holders     *system.Holders
	work        *work.Counter
	costs       []invariant.Cost

	instances    []system.Instance // with no instance, one for each class
	started      system.ClassSet   // those whose initial states are known
	unlimited    bool              // there is no instance
	users, words int               // of a state; of a user

	free system.FreeRules
	read system.LitSet // the literals that a question may depend on; the free ones are left out
	// A harmless rule takes away nothing that is read, so it is applied wherever it can be.
	harmless     []bool
	administered []bool // by rule, with no instance: its administrator condition is known to be satisfied

	known  []derivation
	states []uint64 // one after another
	moves  []move   // of each derivation in turn
	// blocks has, for each 64 states and then each user, and for each literal that is read, which of the states have it.
	blocks [][]uint64

	current []system.LitSet // the state that moves apply to
	queries
}

// Config describes the system and the questions that an oracle is for.
type Config struct {
	System   *logic.System
	ByEffect *system.RuleIndex
	Holders  *system.Holders
	Instance system.Instance // nil for unlimited copies of each class
	// Asked has the literals that questions may mention besides those of the goals and the conditions. The oracle keeps it.
	Asked system.LitSet
	Work  *work.Counter
}

// New returns an oracle that knows the initial state of its instance, or else of the first class; see [Oracle.Admit].
func New(c Config) *Oracle {
	s := c.System
	o := &Oracle{
		system: s, byEffect: c.ByEffect, byCondition: system.ByCondition(s), holders: c.Holders, work: c.Work,
		instances: []system.Instance{c.Instance}, users: len(c.Instance), words: bitset.Words(s.Lits()), read: c.Asked,
	}
	if o.unlimited = c.Instance == nil; o.unlimited {
		o.instances, o.users = system.EachAlone(s), 1
	}
	o.costs = invariant.Costs(s, o.byCondition)
	o.classifyRules()
	o.started = bitset.New[logic.ClassID](len(o.instances))
	if len(o.instances) > 0 {
		o.start(0)
	}
	return o
}

// Admit adds the initial state of one more class that satisfies c, and reports whether there is one. A
// state costs a pass over the rules, and of thousands of classes a search often needs only a few.
func (o *Oracle) Admit(c logic.Conjunction) bool {
	classes := o.holders.Of(c)
	classes.Subtract(o.started)
	for class := range classes.All() {
		o.start(class)
		return true
	}
	return false
}

func (o *Oracle) classifyRules() {
	s := o.system
	o.free, o.harmless, o.administered = system.NewFreeRules(s), make([]bool, len(s.Rules)), make([]bool, len(s.Rules))
	for _, goal := range s.Goals {
		o.read.AddAll(goal)
	}
	for id, rule := range s.Live() {
		o.read.AddAll(rule.Pre)
		o.read.AddAll(rule.Admin)
		o.administered[id] = len(rule.Admin) == 0 || o.unlimited && o.holders.Any(rule.Admin)
		if o.administered[id] && len(rule.Pre) == 0 && !o.free.Has(rule.Effect) {
			o.free[rule.Effect] = id
		}
	}
	for l := range logic.Lit(s.Lits()) {
		if o.free.Has(l) {
			o.read.Remove(l)
		}
	}
	for id, rule := range s.Live() {
		o.harmless[id] = o.read.Has(rule.Effect) && !o.read.Has(rule.Effect.Not())
	}
	*o.work += work.Counter(30 * len(s.Rules))
}

// Size is the number of known states.
func (o *Oracle) Size() int { return len(o.known) }

// Full reports whether the oracle has used up its memory, and should be asked for no more states.
func (o *Oracle) Full() bool { return 16*len(o.states)+8*len(o.moves) > maxBytes }

func (o *Oracle) state(id State) []uint64 {
	return o.states[int(id)*o.users*o.words:][:o.users*o.words]
}

func (o *Oracle) user(id State, user member) system.LitSet {
	return o.state(id)[int(user)*o.words:][:o.words]
}

func (o *Oracle) firstMove(id State) int32 {
	if id == 0 {
		return 0
	}
	return o.known[id-1].end
}

func (o *Oracle) movesOf(id State) []move { return o.moves[o.firstMove(id):o.known[id].end] }

// begin makes the last of o.states the current one.
func (o *Oracle) begin() {
	o.current = o.current[:0]
	for user := range member(o.users) {
		o.current = append(o.current, o.user(State(len(o.known)), user))
	}
}

// start adds the initial state of an instance, after every harmless move.
func (o *Oracle) start(instance logic.ClassID) {
	o.started.Add(instance)
	for _, m := range o.instances[instance] {
		o.states = append(o.states, system.Start(o.system, m.Class)...)
	}
	o.begin()
	for user := range member(o.users) {
		// Taking the rules in layers keeps runs short.
		initial := slices.Clone(o.current[user])
		for id := range logic.RuleID(len(o.system.Rules)) {
			if o.harmless[id] && initial.HasAll(o.system.Rules[id].Pre) {
				o.takeIfHarmless(id, user)
			}
		}
	}
	*o.work += work.Counter(len(o.system.Rules) * o.users)
	o.finish(derivation{parent: None, instance: instance})
}

// Advance applies a rule in a known state that satisfies a pre-image under it, and returns the
// new state with the literals that it made true, until the next call. With no instance, the pre-image leaves out
// the administrator condition, which some known state must satisfy.
func (o *Oracle) Advance(from State, preImage logic.Cube, rule logic.RuleID, b logic.Binding) (State, []logic.Lit) {
	m := move{rule: rule}
	if !o.unlimited {
		users := o.match(from, preImage)
		if m.user = users[b.User]; b.Admin != logic.Unbound {
			m.admin = users[b.Admin]
		}
	}
	reached := o.derive(from, m)
	o.lits = o.lits[:0]
	for _, m := range o.movesOf(reached) {
		o.lits = append(o.lits, o.system.Rules[m.rule].Effect)
	}
	return reached, o.lits
}

// derive makes a move that the state allows but for free literals.
func (o *Oracle) derive(from State, m move) State {
	rule := &o.system.Rules[m.rule]
	o.states = append(o.states, o.state(from)...)
	o.begin()
	if !o.unlimited {
		o.prepare(rule.Admin, m.admin)
	}
	o.prepare(rule.Pre, m.user)
	o.take(m)
	o.finish(derivation{parent: from, instance: o.known[from].instance, cause: m.rule, effect: rule.Effect})
	return State(len(o.known) - 1)
}

func (o *Oracle) prepare(c logic.Conjunction, user member) {
	for _, l := range c {
		if !o.current[user].Has(l) {
			o.take(move{rule: o.free[l], user: user})
		}
	}
}

func (o *Oracle) take(m move) {
	system.Set(o.current[m.user], o.system.Rules[m.rule].Effect)
	o.moves = append(o.moves, m)
}

func (o *Oracle) takeIfHarmless(id logic.RuleID, user member) {
	rule := &o.system.Rules[id]
	if !o.harmless[id] || o.current[user].Has(rule.Effect) || !o.current[user].HasAll(rule.Pre) {
		return
	}
	admin := 0
	if !o.unlimited {
		admin = slices.IndexFunc(o.current, func(u system.LitSet) bool { return u.HasAll(rule.Admin) })
	}
	if admin >= 0 && (!o.unlimited || o.HasAdministrator(id)) {
		o.take(move{id, user, member(admin)})
	}
}

// HasAdministrator reports whether some user of some known state satisfies the rule's administrator condition.
func (o *Oracle) HasAdministrator(id logic.RuleID) bool {
	if !o.administered[id] {
		o.administered[id] = o.Satisfying(logic.Cube{o.system.Rules[id].Admin}) != None
	}
	return o.administered[id]
}

// finish makes every harmless move that the moves so far allow, and files the current state.
func (o *Oracle) finish(d derivation) {
	for i := o.firstMove(State(len(o.known))); int(i) < len(o.moves); i++ {
		moved, l := o.moves[i].user, o.system.Rules[o.moves[i].rule].Effect
		for _, id := range o.byEffect.Of(l.Not()) {
			o.takeIfHarmless(id, moved)
		}
		readers := o.byCondition.Of(l)
		for _, id := range readers {
			for user := range member(o.users) {
				o.takeIfHarmless(id, user)
			}
		}
		*o.work += work.Counter(10 + 4*len(readers)*o.users)
	}
	id := len(o.known)
	d.end = int32(len(o.moves))
	o.known = append(o.known, d)
	for user, state := range o.current {
		if id%batchSize == 0 {
			o.blocks = append(o.blocks, make([]uint64, o.system.Lits()))
		}
		// The places that are not yet filled repeat the last state, so only the differences need writing.
		block, fromHere := o.blocks[id/batchSize*o.users+user], ^mask(0)<<(id%batchSize)
		for i, differs := range state {
			if id%batchSize > 0 {
				differs ^= o.user(State(id-1), member(user))[i]
			}
			differs &= o.read[i]
			*o.work += work.Counter(2 + bits.OnesCount64(differs))
			for ; differs != 0; differs &= differs - 1 {
				block[i<<6|bits.TrailingZeros64(differs)] ^= fromHere
			}
		}
	}
	*o.work += 100
}
