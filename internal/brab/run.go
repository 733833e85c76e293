package brab

import (
	"slices"

	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/system"
)

// runTo derives a known state again, and keeps the steps that the goal needs.
func (b *Search) runTo(id stateID, goal system.Cube) []system.Step {
	var chain []system.RuleID
	for ; b.known[id].parent != noState; id = b.known[id].parent {
		chain = append(chain, b.known[id].rule)
	}
	user := b.system.Classes[id].User(0)
	var steps []system.Step
	b.taken = func(rule system.RuleID) { steps = append(steps, system.Step{Rule: rule, User: user}) }
	state := b.start(system.ClassID(id))
	for _, rule := range slices.Backward(chain) {
		b.derive(state, rule)
	}
	b.taken = nil
	return b.necessary(b.free.Prepare(steps, goal, user), goal)
}

// necessary keeps, from the end, each step whose effect a goal or a kept step asks for.
func (b *Search) necessary(steps []system.Step, goal system.Cube) []system.Step {
	needed := bitset.New[system.Lit](b.system.Lits())
	needed.AddAll(goal)
	first := len(steps)
	for _, step := range slices.Backward(steps) {
		if rule := &b.system.Rules[step.Rule]; needed.Has(rule.Effect) {
			needed.Remove(rule.Effect)
			needed.AddAll(rule.Pre)
			first--
			steps[first] = step
		}
	}
	return steps[first:]
}

// Memory is how a search reached its known states.
type Memory struct {
	known []derivation
}

// Memory stays valid when the system is edited.
func (b *Search) Memory() Memory { return Memory{b.known} }

// Recall derives again, by the present rules and as far as they go, the states
// of a search that had the same variables and classes. It reports how many it has then.
func (b *Search) Recall(m Memory) int {
	now := make([]stateID, len(m.known))
	for old, d := range m.known {
		if now[old] = stateID(old); d.parent == noState {
			continue
		}
		now[old] = now[d.parent]
		state := b.state(now[old])
		if state.Has(d.effect) || b.free.Has(d.effect) {
			continue
		}
		rules := b.byEffect.Of(d.effect)
		at := slices.Index(rules, d.rule)
		if at < 0 || !b.allows(state, d.rule) {
			at = slices.IndexFunc(rules, func(id system.RuleID) bool { return b.allows(state, id) })
		}
		if at >= 0 {
			b.extend(now[old], rules[at])
			now[old] = stateID(len(b.known) - 1)
		}
	}
	return len(b.known)
}

func (b *Search) allows(state system.LitSet, id system.RuleID) bool {
	return !slices.ContainsFunc(b.system.Rules[id].Pre, func(l system.Lit) bool { return !state.Has(l) && !b.free.Has(l) })
}

// Size is the number of states.
func (m Memory) Size() int { return len(m.known) }
