package system

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Delta says how an edit changed a model. Its slices are valid until the next edit.
type Delta struct {
	// A deleted rule stays readable until the next edit, which may reuse its RuleID.
	Added, Deleted []RuleID
	Classes        bool // the classes were regrouped, and ClassIDs mean nothing across the edit
	// Rebuilt means that the model was compiled again: RuleIDs, ClassIDs and
	// helper variables mean nothing across the edit. Role variables keep their numbers.
	Rebuilt bool
}

type editIndex struct {
	achievers [][]RuleID // by effect
	free      []RuleID
	touched   []RuleID
	fresh     []Rule
}

func (m *Model) index() *editIndex {
	if m.edits == nil {
		byEffect := m.ByEffect()
		m.edits = &editIndex{achievers: make([][]RuleID, m.Lits())}
		for l := range m.edits.achievers {
			m.edits.achievers[l] = byEffect.Of(Lit(l))
		}
	}
	return m.edits
}

// Achievers lists the live rules whose effect is l, and stays current across
// edits. The first call is not safe for concurrent use.
func (m *Model) Achievers(l Lit) []RuleID { return m.index().achievers[l] }

// AddRule takes in the rule that the caller has put at Policy.Rules[id].
func (m *Model) AddRule(id policy.RuleID) Delta {
	x, vars := m.index(), m.Vars
	x.fresh = m.flatten(x.fresh[:0], id)
	if m.Vars != vars {
		// A new helper locks rules that are already there.
		return m.Rebuild()
	}
	m.helpers.lock(x.fresh)
	x.touched = x.touched[:0]
	for _, rule := range x.fresh {
		slot := RuleID(len(m.Rules))
		if n := len(x.free); n > 0 {
			slot, x.free = x.free[n-1], x.free[:n-1]
			m.Rules[slot] = rule
		} else {
			m.Rules = append(m.Rules, rule)
		}
		x.achievers[rule.Effect] = append(x.achievers[rule.Effect], slot)
		x.touched = append(x.touched, slot)
	}
	return Delta{Added: x.touched}
}

// DeleteRule drops the flat rules of Policy.Rules[id], whose Action and Target the caller has left in place.
func (m *Model) DeleteRule(id policy.RuleID) Delta {
	x, effect := m.index(), EffectOf(&m.Policy.Rules[id])
	x.touched = x.touched[:0]
	x.achievers[effect] = slices.DeleteFunc(x.achievers[effect], func(slot RuleID) bool {
		rule := &m.Rules[slot]
		if rule.Origin == id {
			rule.Deleted = true
			x.touched = append(x.touched, slot)
		}
		return rule.Deleted
	})
	x.free = append(x.free, x.touched...)
	return Delta{Deleted: x.touched}
}

// Regroup takes in a change that the caller has made to the roles of one of the policy's users.
func (m *Model) Regroup(u policy.UserID) Delta {
	if m.Property.Users != nil {
		return Delta{}
	}
	m.regroupUser(u)
	return Delta{Classes: true}
}

// Rebuild takes in any change that the caller has made to Policy.
func (m *Model) Rebuild() Delta {
	m.compile()
	return Delta{Rebuilt: true}
}
