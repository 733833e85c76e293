package generate

import (
	"fmt"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// Rule draws a rule for the policy that the source drew last.
func (s *Source) Rule() policy.Rule {
	if s.shape == Planted {
		return s.planted.anyVariant()
	}
	if s.shape == Knotty || s.shape == Choices {
		return s.knottyRule(s.plainRole())
	}
	rule := policy.Rule{Target: s.plainRole(), Admin: s.adminCondition()}
	if s.shape != Irrevocable && s.chance(.25) {
		rule.Action = policy.Revoke
		if s.shape < Rich || s.chance(.8) {
			return rule
		}
	}
	var parts []policy.Condition
	for range s.oneOf(0, 1, 1, 2, 2, 3) {
		parts = append(parts, s.part())
	}
	rule.Pre = policy.And(parts...)
	return rule
}

func (s *Source) adminCondition() policy.Condition {
	switch {
	case s.isSeparate() || s.chance(.45):
		return policy.Member(0)
	case s.chance(.1):
		return policy.True()
	case s.shape == Tangled && s.chance(.5):
		return s.tangle()
	case s.chance(.7):
		return policy.Member(s.role())
	}
	return policy.And(s.part(), s.part())
}

func (s *Source) part() policy.Condition {
	switch {
	case s.shape == Tangled && s.chance(.3):
		return s.tangle()
	case s.shape != Rich || s.chance(.8):
		return s.literal(.5)
	case s.chance(.5):
		return policy.Or(s.literal(.3), policy.And(s.literal(.3), s.literal(.3)))
	}
	return policy.Not(policy.And(s.literal(.3), s.literal(.3)))
}

// tangle is a conjunction of disjunctions, sometimes inside another.
func (s *Source) tangle() policy.Condition {
	clauses := make([]policy.Condition, 3+s.IntN(2))
	for i := range clauses {
		clauses[i] = policy.Or(s.literal(.4), s.literal(.4), s.literal(.4))
	}
	if s.chance(.25) {
		return policy.And(policy.Or(s.literal(.3), s.literal(.3), s.literal(.3)), policy.Or(s.literal(.3), s.tangle()))
	}
	return policy.And(clauses...)
}

func (s *Source) literal(negated float64) policy.Condition {
	atom := policy.Member(s.plainRole())
	if s.shape == Rich || s.shape == Tangled {
		switch {
		case s.chance(.15):
			atom = policy.Direct(s.role())
		case s.permissions > 0 && s.chance(.15):
			atom = policy.Permitted(policy.PermissionID(s.IntN(s.permissions)))
		}
	}
	atom.Negated = s.chance(negated)
	return atom
}

// Change draws a change to p, which is the source's policy after any earlier
// changes. It keeps the number of rules, and of starting roles, about where it began.
func (s *Source) Change(p *policy.Policy) policy.Change {
	if s.shape == Planted {
		return s.planted.change(p)
	}
	if len(p.Users) > 0 && s.chance(.15) {
		change := policy.Change{Edit: policy.DeleteAssignment, User: policy.UserID(s.IntN(len(p.Users))), Role: s.plainRole()}
		if s.chance(.3) || change.Role == 0 && s.chance(.7) {
			change.Edit = policy.AddAssignment
		}
		return change
	}
	usual := 2 * s.roles
	if len(p.Newcomers) > 0 {
		usual = 2
	}
	if len(p.Rules) > s.IntN(2*usual) {
		return policy.Change{Edit: policy.DeleteRule, Rule: p.Rules[s.IntN(len(p.Rules))]}
	}
	return policy.Change{Edit: policy.AddRule, Rule: s.Rule()}
}

// Describe writes a policy out for the message of a failed test.
func Describe(p *policy.Policy) string {
	var b strings.Builder
	fmt.Fprintf(&b, "users %v\nnewcomers %v\nhierarchy %v\nexclusive %v\npermissions %v\n", p.Users, p.Newcomers, p.Hierarchy, p.Exclusive, p.Permissions)
	for i := range p.Rules {
		fmt.Fprintln(&b, i, p.RuleText(&p.Rules[i]))
	}
	for _, property := range p.Properties {
		fmt.Fprintf(&b, "goal %s, subject %+v, except %v, alone %v\n", p.ConditionText(property.Goal()), property.Subject, property.Except, property.Alone)
	}
	return b.String()
}
