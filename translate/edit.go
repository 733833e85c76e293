package translate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

type editIndex struct {
	achievers [][]logic.RuleID // by effect
	free      []logic.RuleID
	touched   []logic.RuleID
	fresh     []logic.Rule
}

func (m *Model) index() *editIndex {
	if m.edits == nil {
		byEffect := system.ByEffect(&m.System)
		m.edits = &editIndex{achievers: make([][]logic.RuleID, m.Lits())}
		for l := range m.edits.achievers {
			m.edits.achievers[l] = byEffect.Of(logic.Lit(l))
		}
	}
	return m.edits
}

// Achievers lists the live rules whose effect is l, and stays current across
// edits. The first call is not safe for concurrent use.
func (m *Model) Achievers(l logic.Lit) []logic.RuleID { return m.index().achievers[l] }

// addRule takes in the rule that the caller has put at Policy.Rules[id].
func (m *Model) addRule(id policy.RuleID) logic.Delta {
	x, vars := m.index(), m.Vars
	x.fresh = m.flatten(x.fresh[:0], id)
	if m.Vars != vars {
		// A new helper locks rules that are already there.
		return m.rebuild()
	}
	m.helpers.lock(x.fresh)
	x.touched = x.touched[:0]
	for _, rule := range x.fresh {
		slot := logic.RuleID(len(m.Rules))
		if n := len(x.free); n > 0 {
			slot, x.free = x.free[n-1], x.free[:n-1]
			m.Rules[slot] = rule
		} else {
			m.Rules = append(m.Rules, rule)
		}
		x.achievers[rule.Effect] = append(x.achievers[rule.Effect], slot)
		x.touched = append(x.touched, slot)
	}
	return logic.Delta{Added: x.touched}
}

// deleteRule drops the flat rules of Policy.Rules[id], whose Action and Target the caller has left in place.
func (m *Model) deleteRule(id policy.RuleID) logic.Delta {
	x, effect := m.index(), EffectOf(&m.Policy.Rules[id])
	x.touched = x.touched[:0]
	x.achievers[effect] = slices.DeleteFunc(x.achievers[effect], func(slot logic.RuleID) bool {
		rule := &m.Rules[slot]
		if rule.Origin == id {
			rule.Deleted = true
			x.touched = append(x.touched, slot)
		}
		return rule.Deleted
	})
	x.free = append(x.free, x.touched...)
	return logic.Delta{Deleted: x.touched}
}

// regroup takes in a change that the caller has made to the roles of one of the policy's users.
func (m *Model) regroup(u policy.UserID) logic.Delta {
	if m.Property.Users != nil {
		return logic.Delta{}
	}
	m.regroupUser(u)
	return logic.Delta{Classes: true}
}

// rebuild takes in any change that the caller has made to Policy.
func (m *Model) rebuild() logic.Delta {
	m.compile()
	return logic.Delta{Rebuilt: true}
}
