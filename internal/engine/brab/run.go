package brab

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// runTo derives a known state again, and keeps the moves that the goal needs.
func (b *Search) runTo(id stateID, goal logic.Cube) []logic.Step {
	witness := b.seating(id, goal)[0]
	var chain []move
	for ; b.known[id].parent != noState; id = b.known[id].parent {
		chain = append(chain, b.known[id].move)
	}
	b.show(make([]uint64, b.seats*b.words))
	b.start(b.casts[id])
	moves := slices.Clone(b.changed)
	for _, m := range slices.Backward(chain) {
		b.derive(m)
		moves = append(moves, b.changed...)
	}
	b.changed = b.changed[:0]
	b.prepare(goal[0], witness)
	return b.necessary(append(moves, b.changed...), goal[0], witness, b.casts[id])
}

// necessary keeps, from the end, each move whose effect the goal or a kept move asks for.
func (b *Search) necessary(moves []move, goal logic.Conjunction, witness int8, cast system.Instance) []logic.Step {
	b.show(make([]uint64, b.seats*b.words))
	needed := b.shown.Users
	needed[witness].AddAll(goal)
	var steps []logic.Step
	for _, m := range slices.Backward(moves) {
		if rule := &b.system.Rules[m.rule]; needed[m.seat].Has(rule.Effect) {
			needed[m.seat].Remove(rule.Effect)
			needed[m.seat].AddAll(rule.Pre)
			needed[m.admin].AddAll(rule.Admin)
			steps = append(steps, logic.Step{Rule: m.rule, User: cast[m.seat].User})
		}
	}
	slices.Reverse(steps)
	return steps
}

// Memory is how a search reached its known states.
type Memory struct {
	known []derivation
}

// Memory stays valid when the system is edited.
func (b *Search) Memory() Memory { return Memory{b.known} }

// Recall derives again, by the present rules and as far as they go, the states
// of a search from [New] that had the same variables and classes.
// It reports how many it has then.
func (b *Search) Recall(m Memory) int {
	now := make([]stateID, len(m.known))
	for old, d := range m.known {
		if now[old] = stateID(old); d.parent == noState {
			continue
		}
		now[old] = now[d.parent]
		state := system.LitSet(b.state(now[old]))
		if state.Has(d.effect) || b.free.Has(d.effect) {
			continue
		}
		rules := b.byEffect.Of(d.effect)
		at := slices.Index(rules, d.rule)
		if at < 0 || !b.allows(state, d.rule) {
			at = slices.IndexFunc(rules, func(id logic.RuleID) bool { return b.allows(state, id) })
		}
		if at >= 0 {
			b.extend(now[old], move{rule: rules[at]})
			now[old] = stateID(len(b.known) - 1)
		}
	}
	return len(b.known)
}

func (b *Search) allows(state system.LitSet, id logic.RuleID) bool {
	return !slices.ContainsFunc(b.system.Rules[id].Pre, func(l logic.Lit) bool { return !state.Has(l) && !b.free.Has(l) })
}

// Size is the number of states.
func (m Memory) Size() int { return len(m.known) }
