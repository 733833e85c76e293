// Package fold is constant folding: it finds the roles that are the same for every user in every
// reachable state, and takes them out of the conditions.
//
// A translation has many such roles. It cannot leave them out itself, since it must outlast changes. Package reduce
// finds them too, but only after every disjunction over them has been compiled into helper variables and their rules.
package fold

import (
	"slices"
	"sync"

	"github.com/rolereach/rolereach/policy"
)

// maxRounds bounds the search for constants, each round of which reads every rule.
const maxRounds = 40

// outcomes is the truth values that something may take.
type outcomes uint8

const (
	mayHold outcomes = 1 << iota
	mayFail
)

func (o outcomes) not() outcomes { return o>>1 | o&mayHold<<1 }

// Constants knows the constant roles of one policy.
type Constants struct {
	policy  *policy.Policy
	meaning *policy.Meaning
	roles   []outcomes
	folded  func() *policy.Policy
}

// Find takes a valid policy.
func Find(p *policy.Policy) *Constants {
	c := &Constants{policy: p, meaning: policy.NewMeaning(p), roles: make([]outcomes, len(p.Roles))}
	c.folded = sync.OnceValue(c.foldPolicy)
	holders, users := make([]int, len(p.Roles)), everyone(p)
	for _, user := range users {
		for _, role := range user.Roles {
			holders[role]++
		}
	}
	for role, count := range holders {
		if count > 0 {
			c.roles[role] = mayHold
		}
		if count < max(len(users), 1) {
			c.roles[role] |= mayFail
		}
	}
	for round, grew := 0, true; grew; round++ {
		grew = c.applyRules(round >= maxRounds)
	}
	return c
}

// everyone lists those who may take part in a run, with one newcomer of each kind.
func everyone(p *policy.Policy) []policy.User {
	users := slices.Clip(p.Users)
	for _, property := range p.Properties {
		users = append(users, property.Users...)
	}
	for _, kind := range p.Newcomers {
		users = append(users, policy.User{Roles: kind.Roles})
	}
	return users
}

// applyRules notes the effect of each rule that may fire, and reports whether one was new.
func (c *Constants) applyRules(all bool) (grew bool) {
	for i := range c.policy.Rules {
		if rule := &c.policy.Rules[i]; c.roles[rule.Target]&effectOf(rule) == 0 && (all || c.mayFire(rule)) {
			c.roles[rule.Target] |= effectOf(rule)
			grew = true
		}
	}
	return grew
}

func effectOf(rule *policy.Rule) outcomes {
	if rule.Action == policy.Revoke {
		return mayFail
	}
	return mayHold
}

func (c *Constants) mayFire(rule *policy.Rule) bool {
	return c.of(rule.Admin)&c.of(rule.Pre)&mayHold != 0
}

// Survive reports whether every constant is still one after a change.
func (c *Constants) Survive(change *policy.Change) bool {
	switch {
	case len(change.NewRoles)+len(change.NewUsers) > 0:
		return false
	case change.Edit == policy.AddRule:
		return c.roles[change.Rule.Target]&effectOf(&change.Rule) != 0 || !c.mayFire(&change.Rule)
	case change.Edit == policy.AddAssignment:
		return c.roles[change.Role]&mayHold != 0
	case change.Edit == policy.DeleteAssignment:
		return c.roles[change.Role]&mayFail != 0
	}
	return true
}

func (c *Constants) of(x policy.Condition) outcomes {
	var o outcomes
	switch {
	case x.Op == policy.OpPermission:
		o = mayFail
		for _, role := range c.policy.Permissions[x.Permission()].Roles {
			o = either(o, c.of(policy.Member(role)))
		}
	case x.Op == policy.OpMember && len(c.meaning.ImmediateSeniors(x.Role())) > 0:
		o = mayFail
		for _, senior := range c.meaning.Seniors(x.Role()) {
			o = either(o, c.roles[senior])
		}
	case x.IsAtom():
		o = c.roles[x.Role()]
	case x.Op == policy.OpOr:
		o = mayFail
		for i := 0; i < len(x.Args) && o != mayHold; i++ {
			o = either(o, c.of(x.Args[i]))
		}
	default:
		o = mayHold
		for i := 0; i < len(x.Args) && o != mayFail; i++ {
			o = either(o.not(), c.of(x.Args[i]).not()).not()
		}
	}
	if x.Negated {
		return o.not()
	}
	return o
}

func either(a, b outcomes) outcomes { return (a|b)&mayHold | a&b&mayFail }

// Condition is x without its constant parts.
func (c *Constants) Condition(x policy.Condition) policy.Condition {
	switch c.of(x) {
	case mayHold:
		return policy.True()
	case mayFail:
		return policy.False()
	}
	if x.IsAtom() {
		return x
	}
	var args []policy.Condition
	for _, arg := range x.Args {
		if arg = c.Condition(arg); !arg.IsConstant() {
			args = append(args, arg)
		}
	}
	if len(args) == 1 {
		args[0].Negated = args[0].Negated != x.Negated
		return args[0]
	}
	x.Args = args
	return x
}

// Rule folds both conditions.
func (c *Constants) Rule(rule policy.Rule) policy.Rule {
	rule.Admin, rule.Pre = c.Condition(rule.Admin), c.Condition(rule.Pre)
	return rule
}

// Property folds the condition.
func (c *Constants) Property(property policy.Property) policy.Property {
	property.Condition = c.Condition(property.Condition)
	return property
}

// Policy has the same runs as the original, and numbers everything alike. It must not be changed.
func (c *Constants) Policy() *policy.Policy { return c.folded() }

func (c *Constants) foldPolicy() *policy.Policy {
	p := *c.policy
	p.Rules, p.Properties = slices.Clone(p.Rules), slices.Clone(p.Properties)
	for i := range p.Rules {
		p.Rules[i] = c.Rule(p.Rules[i])
	}
	for i := range p.Properties {
		p.Properties[i] = c.Property(p.Properties[i])
	}
	return &p
}
