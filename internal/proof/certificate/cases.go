package certificate

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// maxCases bounds a case split. A disjunction that would pass it is left to the SAT solver.
const maxCases = 32

// ruleCases has a case that is true of any user whom a rule changes, and one that is true of its administrator.
type ruleCases struct {
	user, admin []conjunction
	space       [2]caseSpace
}

// caseSpace saves a split from allocating when it has one short case, as most do.
type caseSpace struct {
	cases    [1]conjunction
	literals [6]literal
}

func (c *checker) casesOf(id policy.RuleID) *ruleCases {
	if c.cases[id] == nil {
		rule, cases := &c.policy.Rules[id], &ruleCases{}
		cases.user = c.split(&cases.space[0], effectOf(rule).not(), rule.Pre, c.guard(rule))
		cases.admin = c.split(&cases.space[1], isTrusted.not(), rule.Admin)
		c.cases[id] = cases
	}
	return c.cases[id]
}

func (c *checker) guard(rule *policy.Rule) policy.Condition {
	if rule.Action == policy.Revoke {
		return policy.True()
	}
	return c.meaning.ExclusionGuard(rule.Target)
}

// split over-approximates in disjunctive normal form: whoever satisfies the literal and the conditions satisfies a case.
func (c *checker) split(space *caseSpace, given literal, conditions ...policy.Condition) []conjunction {
	cases := append(space.cases[:0], append(space.literals[:0], given))
	for _, condition := range conditions {
		cases = c.conjoin(cases, condition)
	}
	for i := range cases {
		cases[i] = newConjunction(cases[i]...)
	}
	return slices.DeleteFunc(cases, conjunction.contradictory)
}

// conjoin adds to the cases, in place, as much of the condition as it can.
func (c *checker) conjoin(cases []conjunction, condition policy.Condition) []conjunction {
	op, args := condition.Op, condition.Args
	switch {
	case op == policy.OpDirect, op == policy.OpMember && len(c.meaning.ImmediateSeniors(condition.Role())) == 0:
		for i := range cases {
			cases[i] = append(cases[i], held(condition.Role()).is(!condition.Negated))
		}
		return cases
	case op == policy.OpMember:
		args = each(c.someSeniors(condition.Role()), policy.Direct)
	case op == policy.OpPermission:
		args = each(c.policy.Permissions[condition.Permission()].Roles, policy.Member)
	}
	if (op == policy.OpAnd) != condition.Negated {
		for _, arg := range args {
			arg.Negated = arg.Negated != condition.Negated
			cases = c.conjoin(cases, arg)
		}
		return cases
	}
	if len(cases)*len(args) > maxCases {
		return cases
	}
	var alternatives []conjunction
	for _, arg := range args {
		arg.Negated = arg.Negated != condition.Negated
		if alternatives = append(alternatives, c.conjoin(each(cases, slices.Clone), arg)...); len(alternatives) > maxCases {
			return cases
		}
	}
	return alternatives
}

// someSeniors lists r and every role above it, or else more than maxCases of them, which are too many to split on.
func (c *checker) someSeniors(r policy.RoleID) []policy.RoleID {
	roles := []policy.RoleID{r}
	for i := 0; i < len(roles); i++ {
		for _, senior := range c.meaning.ImmediateSeniors(roles[i]) {
			if len(roles) > maxCases {
				return roles
			}
			if !slices.Contains(roles, senior) {
				roles = append(roles, senior)
			}
		}
	}
	return roles
}
