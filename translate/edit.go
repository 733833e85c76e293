package translate

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

type editIndex struct {
	byEffect *system.RuleIndex
	free     []logic.RuleID
	touched  []logic.RuleID
	fresh    []logic.Rule
}

func (m *Model) index() *editIndex {
	if m.edits == nil {
		m.edits = &editIndex{byEffect: system.ByEffect(&m.System)}
	}
	return m.edits
}

// Achievers lists the live rules whose effect is l, and stays current across
// edits. The first call is not safe for concurrent use.
func (m *Model) Achievers(l logic.Lit) []logic.RuleID { return m.index().byEffect.Of(l) }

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
		x.touched = append(x.touched, slot)
	}
	return m.indexed(logic.Delta{Added: x.touched, Origin: id})
}

// deleteRule drops the flat rules of Policy.Rules[id], whose Action and Target the caller has left in place.
func (m *Model) deleteRule(id policy.RuleID) logic.Delta {
	x := m.index()
	x.touched = x.touched[:0]
	for _, slot := range x.byEffect.Of(EffectOf(&m.Policy.Rules[id])) {
		if rule := &m.Rules[slot]; rule.Origin == id {
			rule.Deleted, x.touched = true, append(x.touched, slot)
		}
	}
	x.free = append(x.free, x.touched...)
	return m.indexed(logic.Delta{Deleted: x.touched, Origin: id})
}

func (m *Model) indexed(delta logic.Delta) logic.Delta {
	m.edits.byEffect.Apply(&m.System, delta)
	return delta
}

// regroup takes in a change that the caller has made to the roles of one of the policy's users.
func (m *Model) regroup(u policy.UserID) logic.Delta {
	if m.Property.Users != nil {
		return logic.Delta{Origin: logic.NoOrigin}
	}
	m.regroupUser(u)
	return logic.Delta{Origin: logic.NoOrigin, Regrouped: true}
}

// rebuild takes in any change that the caller has made to Policy.
func (m *Model) rebuild() logic.Delta {
	m.compile()
	return logic.Delta{Origin: logic.NoOrigin, Rebuilt: true}
}
