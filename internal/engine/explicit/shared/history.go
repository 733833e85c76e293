package shared

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// epoch numbers the problems that a graph has served, from 1.
type epoch int32

// ruleKey is all that decides what a rule does to a stored state.
type ruleKey struct {
	who        party
	invisible  bool
	helper     bool
	effect     logic.Lit
	admin, pre string
}

// history remembers when the rules for each effect last changed. It compares
// sliced rules, so a role that has become mixed counts as an invisible rule lost and a visible one gained.
type history struct {
	now     epoch
	rules   map[ruleKey]bool
	changed [parties][]effectHistory // by literal
	helpers epoch                    // the last in which the rules of a helper changed
	since   map[epoch]*changes
}

// effectHistory has the last epochs in which a visible rule came or went, an invisible one came, and one went.
type effectHistory struct {
	visible, gained, lost epoch
}

// changes is what has happened between some epoch and now.
type changes struct {
	retest  [parties]system.LitSet // the effects whose visible rules are not the same
	visible [parties][]*step       // the steps that those effects have now
	gained  [parties][]*step       // invisible steps with new rules
	lost    signature              // invisible steps that have lost rules
	helpers bool                   // a visible step may clear other helpers than it did
}

func newHistory(vars int) history {
	return history{changed: [parties][]effectHistory{make([]effectHistory, 2*vars), make([]effectHistory, 2*vars)}}
}

// advance starts the epoch of a new version of the rules.
func (h *history) advance(p *reduced) {
	h.now++
	rules := make(map[ruleKey]bool, len(h.rules))
	for who := range parties {
		for _, rule := range p.rules[who] {
			key := ruleKey{who, p.isInvisible(who, rule.Effect), rule.Origin == logic.NoOrigin, rule.Effect, string(system.AppendKey(nil, rule.Admin)), string(system.AppendKey(nil, rule.Pre))}
			rules[key] = true
			if !h.rules[key] {
				h.note(key, true)
			}
		}
	}
	for key := range h.rules {
		if !rules[key] {
			h.note(key, false)
		}
	}
	h.rules, h.since = rules, map[epoch]*changes{}
}

func (h *history) note(key ruleKey, added bool) {
	if key.helper {
		h.helpers = h.now
	}
	switch effect := &h.changed[key.who][key.effect]; {
	case !key.invisible:
		effect.visible = h.now
	case added:
		effect.gained = h.now
	default:
		effect.lost = h.now
	}
}

// after gathers the changes since an epoch. The problem must be that of the present one.
func (h *history) after(then epoch, p *problem) *changes {
	if c := h.since[then]; c != nil {
		return c
	}
	c := &changes{helpers: h.helpers > then}
	for who, effects := range h.changed {
		c.retest[who] = p.reduced.noLits()
		for l, effect := range effects {
			if effect.visible > then {
				c.retest[who].Add(logic.Lit(l))
			}
			if effect.lost > then {
				c.lost |= signatureOf(logic.Lit(l).Var())
			}
		}
		for _, st := range p.sides[who].visible {
			if c.retest[who].Has(st.effect) {
				c.visible[who] = append(c.visible[who], st)
			}
		}
		for _, st := range p.sides[who].invisible {
			if effects[st.effect].gained > then {
				c.gained[who] = append(c.gained[who], st)
			}
		}
	}
	h.since[then] = c
	return c
}
