package generate

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// mutant is a copy of the planted policy with a few small faults, which about half the time put the goal out of reach.
func (p *planter) mutant() *policy.Policy {
	m := *p.policy
	m.Users, m.Rules, m.Properties = slices.Clone(m.Users), slices.Clone(m.Rules), slices.Clone(m.Properties)
	for range p.oneOf(0, 1, 1, 2, 2, 3) {
		p.mutate(&m)
	}
	b := p.newBuilder()
	for _, rule := range m.Rules {
		b.add(rule)
	}
	m.Rules = b.policy.Rules
	return &m
}

func (p *planter) mutate(m *policy.Policy) {
	i, user, goal := p.IntN(len(m.Rules)), &m.Users[p.IntN(len(m.Users))], &m.Properties[0]
	switch {
	case p.chance(.15) && len(m.Rules) > 1:
		m.Rules = slices.Delete(m.Rules, i, i+1)
	case p.chance(.15):
		if role := p.startingRole(user); slices.Contains(user.Roles, role) {
			user.Roles = without(user.Roles, role)
		} else {
			user.Roles = append(slices.Clip(user.Roles), role)
		}
	case p.chance(.1):
		goal.Condition = p.altered(goal.Condition)
	case p.trusted && p.chance(.3):
		user.Trusted = !user.Trusted
	case p.chance(.04):
		goal.Alone = !goal.Alone
	case p.exclusive && p.chance(.3):
		pair := p.sample(p.changing, 2)
		m.Exclusive = append(slices.Clip(m.Exclusive), policy.ExclusivePair{A: pair[0], B: pair[1]})
	case p.hierarchy && p.chance(.3):
		pair := p.sample(p.changing, 2) // the lower number is the senior, so there is no cycle
		m.Hierarchy = append(slices.Clip(m.Hierarchy), policy.Seniority{Senior: slices.Min(pair), Junior: slices.Max(pair)})
	case p.chance(.12):
		m.Rules = append(m.Rules, p.variant(m.Rules[i]))
	default:
		m.Rules[i] = p.variant(m.Rules[i])
	}
}

// startingRole is a role to give the user or take from them.
func (p *planter) startingRole(user *policy.User) policy.RoleID {
	if len(user.Roles) > 0 && p.chance(.5) {
		return pick(p.rng, user.Roles)
	}
	return pick(p.rng, p.changing)
}

// variant differs from the rule in one literal, or in its action. With newcomers it only asks
// for more, since a new administrator condition or a new taker multiplies the exhaustive search.
func (p *planter) variant(rule policy.Rule) policy.Rule {
	switch {
	case p.newcomers:
		rule.Pre = policy.And(rule.Pre, p.anyLiteral())
	case p.chance(.08):
		rule.Action = policy.Assign + policy.Revoke - rule.Action
	case p.sharedAdmin && p.chance(.45):
		rule.Admin = p.altered(rule.Admin)
	default:
		rule.Pre = p.altered(rule.Pre)
	}
	return rule
}

// altered negates, replaces or adds one literal.
func (p *planter) altered(c policy.Condition) policy.Condition {
	switch {
	case c.IsConstant() || p.chance(.3):
		return policy.And(c, p.anyLiteral())
	case !c.IsAtom():
		i := p.IntN(len(c.Args))
		c.Args = slices.Clone(c.Args)
		c.Args[i] = p.altered(c.Args[i])
		return c
	case c.Op == policy.OpMember && p.hierarchy && p.chance(.3):
		direct := policy.Direct(c.Role())
		direct.Negated = c.Negated
		return direct
	case p.chance(.5):
		return policy.Not(c)
	}
	return p.anyLiteral()
}

func (p *planter) anyLiteral() policy.Condition {
	literal := pick(p.rng, p.tests)
	literal.Negated = p.chance(.35)
	return literal
}

// change mutates a version of the planted policy, or takes a mutation back, so that the verdict keeps changing.
func (p *planter) change(now *policy.Policy) policy.Change {
	back := slices.Concat(missing(p.policy, now, policy.AddRule, policy.AddAssignment), missing(now, p.policy, policy.DeleteRule, policy.DeleteAssignment))
	switch {
	case len(back) > p.IntN(4):
		return pick(p.rng, back)
	case p.chance(.2):
		u := p.IntN(len(now.Users))
		change := policy.Change{Edit: policy.AddAssignment, User: policy.UserID(u), Role: p.startingRole(&now.Users[u])}
		if slices.Contains(now.Users[u].Roles, change.Role) {
			return Inverse(change)
		}
		return change
	case len(now.Rules) > 0 && p.chance(.5):
		return policy.Change{Edit: policy.DeleteRule, Rule: pick(p.rng, now.Rules)}
	}
	return policy.Change{Edit: policy.AddRule, Rule: p.anyVariant()}
}

func (p *planter) anyVariant() policy.Rule { return p.variant(pick(p.rng, p.policy.Rules)) }

// missing has an edit for each rule and starting role that one version has and another lacks.
func missing(has, lacks *policy.Policy, ruleEdit, roleEdit policy.Edit) (changes []policy.Change) {
	for _, rule := range has.Rules {
		if key := rule.Key(); !slices.ContainsFunc(lacks.Rules, func(other policy.Rule) bool { return other.Key() == key }) {
			changes = append(changes, policy.Change{Edit: ruleEdit, Rule: rule})
		}
	}
	for u := range min(len(has.Users), len(lacks.Users)) {
		for _, role := range without(has.Users[u].Roles, lacks.Users[u].Roles...) {
			changes = append(changes, policy.Change{Edit: roleEdit, User: policy.UserID(u), Role: role})
		}
	}
	return changes
}
