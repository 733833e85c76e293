package export

import (
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// slice is the part of a policy that some goals depend on. It is taken of the policy's dependencies, with a
// variable for each atom, because compiling drops the rules that can never fire: they show why a goal is out of reach.
type slice struct {
	policy *policy.Policy
	system.Slice
}

// sliceFor leaves out the administrators of a translation, who are not among its users.
func sliceFor(p *policy.Policy, properties []policy.Property, translated bool) *slice {
	s, meaning := &slice{policy: p}, policy.NewMeaning(p)
	dependencies := &logic.System{Vars: 2*len(p.Roles) + len(p.Permissions)}
	depends := func(atom policy.Condition, on ...policy.Condition) {
		dependencies.Rules = append(dependencies.Rules, logic.Rule{Effect: s.lit(atom), Pre: s.lits(on...)})
	}
	for _, rule := range p.Rules {
		if translated {
			rule.Admin = policy.True()
		}
		if held := policy.Direct(rule.Target); rule.Action == policy.Assign {
			depends(held, rule.Admin, rule.Pre, meaning.ExclusionGuard(rule.Target))
		} else {
			depends(policy.Not(held), rule.Admin, rule.Pre)
		}
	}
	define := func(atom, as policy.Condition) {
		depends(atom, as)
		depends(policy.Not(atom), policy.Not(as))
	}
	for r := range policy.RoleID(len(p.Roles)) {
		define(policy.Member(r), policy.Direct(r))
	}
	for _, edge := range p.Hierarchy {
		define(policy.Member(edge.Junior), policy.Member(edge.Senior))
	}
	for id, permission := range p.Permissions {
		for _, r := range permission.Roles {
			define(policy.Permitted(policy.PermissionID(id)), policy.Member(r))
		}
	}
	for _, property := range properties {
		dependencies.Goals = append(dependencies.Goals, s.lits(property.Goal()))
	}
	s.Slice = system.NewSlice(dependencies, system.ByEffect(dependencies).Of, dependencies.Goals)
	return s
}

func (s *slice) lits(conditions ...policy.Condition) (lits []logic.Lit) {
	policy.And(conditions...).Atoms(func(atom policy.Condition) { lits = append(lits, s.lit(atom)) })
	return lits
}

// lit numbers the direct roles, then the memberships, then the permissions.
func (s *slice) lit(atom policy.Condition) logic.Lit {
	v, roles := logic.Var(atom.Role()), logic.Var(len(s.policy.Roles))
	switch atom.Op {
	case policy.OpMember:
		v += roles
	case policy.OpPermission:
		v = 2*roles + logic.Var(atom.Permission())
	}
	if atom.Negated {
		return v.Neg()
	}
	return v.Pos()
}

func (s *slice) hasAtom(atom policy.Condition) bool { return s.Reads(s.lit(atom).Var()) }

func (s *slice) hasRole(r policy.RoleID) bool { return s.hasAtom(policy.Direct(r)) }

func (s *slice) hasRule(id int) bool { return s.Rules.Has(logic.RuleID(id)) }
