package translate

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// The first variables of a [Model] never change. The roles follow, then the helpers.
const (
	SubjectVar logic.Var = iota // the property is about this user, and not about everybody
	TrustedVar
	firstRoleVar
)

// RoleVar is a model's variable for holding a role directly.
func RoleVar(r policy.RoleID) logic.Var { return logic.Var(r) + firstRoleVar }

// Model is the system for one property of a policy, with no reduction applied.
type Model struct {
	logic.System
	Policy   *policy.Policy // with the property's own users, if it has any
	Property policy.Property
	Meaning  *policy.Meaning

	hasTrusted bool
	helpers    helpers
	arena      []logic.Lit
	edits      *editIndex // made on the first use
}

// Compile flattens the question that a property asks of a valid policy, which must not change while the
// model is in use. For a model that follows changes, see [Editor.Follow].
func Compile(p *policy.Policy, property policy.Property) *Model {
	m := &Model{Policy: p.For(property), Property: property}
	m.compile()
	return m
}

func (m *Model) compile() {
	p := m.Policy
	*m = Model{Policy: p, Property: m.Property, Meaning: policy.NewMeaning(p)}
	m.Vars = int(firstRoleVar) + len(p.Roles)
	m.hasTrusted = slices.ContainsFunc(p.Users, func(u policy.User) bool { return u.Trusted })
	m.helpers.members = map[policy.RoleID][]logic.Conjunction{}
	m.groupUsers()
	m.Rules = make([]logic.Rule, 0, withRoom(len(p.Rules)))
	for i := range p.Rules {
		m.Rules = m.flatten(m.Rules, policy.RuleID(i))
	}
	m.Goals = m.goalsFor(m.Property.Goal())
	m.Rules = append(m.Rules, m.helpers.rules...)
	m.helpers.lock(m.Rules)
}

// Role is the role that v stands for. It reports false for the other variables.
func (m *Model) Role(v logic.Var) (policy.RoleID, bool) {
	return policy.RoleID(v - firstRoleVar), v >= firstRoleVar && v < m.FirstHelper()
}

// FirstHelper is the lowest helper variable. Helpers are false at the start.
func (m *Model) FirstHelper() logic.Var { return firstRoleVar + logic.Var(len(m.Policy.Roles)) }

func (m *Model) goalsFor(goal policy.Condition) []logic.Conjunction {
	goals := m.expand(goal, noLit)
	if !m.Property.ConcernsEverybody() {
		goals = product(goals, []logic.Conjunction{{SubjectVar.Pos()}})
	}
	return goals
}

// flatten appends the flat rules for one rule of the policy.
func (m *Model) flatten(rules []logic.Rule, id policy.RuleID) []logic.Rule {
	source := &m.Policy.Rules[id]
	effect, exclusion := EffectOf(source), policy.True()
	if source.Action == policy.Assign {
		exclusion = m.Meaning.ExclusionGuard(source.Target)
	}
	if rule, plain := m.plainRule(source, effect, exclusion); plain {
		rule.Origin = id
		return append(rules, rule)
	}
	emit := func(admins, pres []logic.Conjunction) {
		for _, admin := range admins {
			for _, pre := range pres {
				rules = append(rules, logic.Rule{Admin: admin, Pre: pre, Effect: effect, Origin: id})
			}
		}
	}
	// A step that changes anything starts where its effect is false.
	before := effect.Not()
	pres := m.expand(policy.And(source.Pre, exclusion), before)
	selfService := m.Property.Alone
	if !selfService && len(pres) > 0 {
		admins := m.untrusted(m.expand(source.Admin, noLit))
		emit(admins, pres)
		// A helper that shows the administrator's right would lock their own step.
		selfService = m.helpers.dependOn(admins, before)
	}
	if selfService {
		emit([]logic.Conjunction{nil}, product(m.untrusted(m.expand(source.Admin, before)), pres))
	}
	return rules
}

func (m *Model) untrusted(admins []logic.Conjunction) []logic.Conjunction {
	if !m.hasTrusted {
		return admins
	}
	return product(admins, []logic.Conjunction{{TrustedVar.Neg()}})
}

// plainRule is the fast path, for a rule whose conditions are conjunctions of literals already.
func (m *Model) plainRule(source *policy.Rule, effect logic.Lit, exclusion policy.Condition) (logic.Rule, bool) {
	if m.Property.Alone || m.hasTrusted || !exclusion.IsTrue() {
		return logic.Rule{}, false
	}
	admin, adminIsPlain := m.plainConjunction(source.Admin)
	pre, preIsPlain := m.plainConjunction(source.Pre)
	plain := adminIsPlain && preIsPlain && !slices.Contains(pre, effect)
	if at := slices.Index(pre, effect.Not()); at >= 0 {
		pre = slices.Delete(pre, at, at+1)
	}
	return logic.Rule{Admin: admin, Pre: pre, Effect: effect}, plain
}

func (m *Model) plainConjunction(c policy.Condition) (logic.Conjunction, bool) {
	atoms := c.Args
	if c.IsAtom() {
		atoms = []policy.Condition{c}
	} else if c.Op != policy.OpAnd || c.Negated {
		return nil, false
	}
	lits := m.allocate(len(atoms))
	for i, atom := range atoms {
		if atom.Op != policy.OpDirect && (atom.Op != policy.OpMember || len(m.Meaning.ImmediateSeniors(atom.Role())) > 0) {
			return nil, false
		}
		lits[i] = roleLit(atom.Role(), atom.Negated)
	}
	return logic.Normalize(lits)
}

// EffectOf is the literal that a rule of the policy makes true.
func EffectOf(rule *policy.Rule) logic.Lit { return roleLit(rule.Target, rule.Action == policy.Revoke) }

func roleLit(r policy.RoleID, negated bool) logic.Lit {
	if negated {
		return RoleVar(r).Neg()
	}
	return RoleVar(r).Pos()
}

// allocate cuts a conjunction from a shared block. After an edit each conjunction has its own
// memory, so that a few live rules cannot keep the blocks of many deleted ones.
func (m *Model) allocate(n int) []logic.Lit {
	if m.edits != nil {
		return make([]logic.Lit, n)
	}
	if len(m.arena) < n {
		m.arena = make([]logic.Lit, n+min(4*len(m.Policy.Rules), 1<<14))
	}
	lits := m.arena[:n:n]
	m.arena = m.arena[n:]
	return lits
}
