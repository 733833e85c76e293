package probing

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Model is a policy compiled together with some probes.
// It is not safe for concurrent use.
type Model struct {
	*translate.Model
	Disjuncts []Disjunct
	ByEffect  *system.RuleIndex
	Admins    system.Admins // numbers the administrator conditions of the disjuncts too

	classes     []logic.ClassID // by declared user, and then by kind of newcomer
	firstHelper logic.Lit
	// Helpers are defined in terms of each other, so each is visited only once in an epoch.
	epoch int
	memo  []helperMemo // by literal, from firstHelper on
}

type helperMemo struct {
	epoch     int
	satisfied bool
}

// Disjunct is one term of the disjunctive normal form of the probe with the given index.
type Disjunct struct {
	Admin system.AdminID
	User  logic.Conjunction
	Probe int
}

// Compile compiles a valid policy and the probes. With alone, users act only on themselves.
func Compile(p *policy.Policy, probes []Probe, alone bool) *Model {
	posed, fired := Pose(p, probes)
	fired.Alone = alone
	m := &Model{Model: translate.Compile(posed, fired)}
	m.Admins = system.NewAdmins(&m.System)
	rules, admins := m.Rules[:0], m.Admins.Of[:0]
	for id, rule := range m.Live() {
		if probe, admin := int(rule.Origin)-len(p.Rules), m.Admins.Of[id]; probe >= 0 {
			m.Disjuncts = append(m.Disjuncts, Disjunct{admin, rule.Pre, probe})
		} else {
			rules, admins = append(rules, *rule), append(admins, admin)
		}
	}
	m.Rules, m.Admins.Of = rules, admins
	m.ByEffect, m.firstHelper = system.ByEffect(&m.System), m.FirstHelper().Pos()
	m.memo = make([]helperMemo, m.Lits()-int(m.firstHelper))
	m.indexClasses()
	return m
}

func (m *Model) indexClasses() {
	m.classes = make([]logic.ClassID, len(m.Policy.Users))
	for id := range m.Classes {
		for _, u := range m.Classes[id].Users {
			m.classes[u] = logic.ClassID(id)
		}
	}
	// Kinds of newcomer that start alike share a class, which names only one of them.
	for _, kind := range m.Policy.Newcomers {
		var held []logic.Var
		for _, r := range kind.Roles {
			held = append(held, translate.RoleVar(r))
		}
		slices.Sort(held)
		held = slices.Compact(held)
		m.classes = append(m.classes, logic.ClassID(slices.IndexFunc(m.Classes, func(c logic.Class) bool { return slices.Equal(c.Held, held) })))
	}
}

func (m *Model) classID(u policy.UserID) logic.ClassID {
	if declared := len(m.Policy.Users); int(u) >= declared {
		return m.classes[declared+int(translate.NewcomerKind(m.Policy, u))]
	}
	return m.classes[u]
}

// ClassOf is the class of a user, or of any newcomer that a [logic.Move] may name.
func (m *Model) ClassOf(u policy.UserID) *logic.Class { return &m.Classes[m.classID(u)] }

// IsHelper reports whether l is a literal of a helper variable.
func (m *Model) IsHelper(l logic.Lit) bool { return l >= m.firstHelper }

// plainlyFails is the part of [Valuation.Satisfies] that is small enough to be inlined in a loop over all rules.
func (m *Model) plainlyFails(state system.LitSet, c logic.Conjunction) bool {
	for _, l := range c {
		if !state.Has(l) {
			return l < m.firstHelper
		}
	}
	return false
}

// Satisfies is [Valuation.Satisfies] for a single test.
func (m *Model) Satisfies(state system.LitSet, c logic.Conjunction) bool {
	return !m.plainlyFails(state, c) && m.Valuation(state).Satisfies(c)
}

// Valuation reads a user's state in which every helper is clear, as though each were set whenever it may be.
// It is valid until the state changes or the model is next used.
type Valuation struct {
	model *Model
	state system.LitSet
}

// Valuation lets many tests of one state share the work on its helpers.
func (m *Model) Valuation(state system.LitSet) Valuation {
	m.epoch++
	return Valuation{m, state}
}

// Satisfies reports whether the state satisfies c.
func (v Valuation) Satisfies(c logic.Conjunction) bool {
	for _, l := range c {
		if !v.state.Has(l) && (!v.model.IsHelper(l) || !v.maySet(l)) {
			return false
		}
	}
	return true
}

func (v Valuation) maySet(helper logic.Lit) bool {
	m := v.model
	memo := &m.memo[helper-m.firstHelper]
	if memo.epoch != m.epoch {
		memo.epoch = m.epoch
		memo.satisfied = slices.ContainsFunc(m.ByEffect.Of(helper), func(id logic.RuleID) bool { return v.Satisfies(m.Rules[id].Pre) })
	}
	return memo.satisfied
}

// Support visits the literals of the conjunctions, with each helper replaced by the literals that define it. Some may come twice.
func (m *Model) Support(visit func(logic.Lit), conjunctions ...logic.Conjunction) {
	m.epoch++
	for _, c := range conjunctions {
		m.support(visit, c)
	}
}

func (m *Model) support(visit func(logic.Lit), c logic.Conjunction) {
	for _, l := range c {
		if !m.IsHelper(l) {
			visit(l)
		} else if memo := &m.memo[l-m.firstHelper]; memo.epoch != m.epoch {
			memo.epoch = m.epoch
			for _, id := range m.ByEffect.Of(l) {
				m.support(visit, m.Rules[id].Pre)
			}
		}
	}
}
