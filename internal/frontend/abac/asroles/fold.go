package asroles

import (
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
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

// constants knows the roles that are the same for every user in every state.
// Most groups can never have most values, so leaving those out makes an
// effective value a short disjunction. It is not done in the translation itself, which must outlast changes.
type constants struct {
	policy  *policy.Policy
	meaning *policy.Meaning
	roles   []outcomes
}

func findConstants(p *policy.Policy) *constants {
	c := &constants{policy: p, meaning: policy.NewMeaning(p), roles: make([]outcomes, len(p.Roles))}
	holders := make([]int, len(p.Roles))
	for _, user := range p.Users {
		for _, role := range user.Roles {
			holders[role]++
		}
	}
	for role, count := range holders {
		if count > 0 {
			c.roles[role] = mayHold
		}
		if count < max(len(p.Users), 1) {
			c.roles[role] |= mayFail
		}
	}
	for round, grew := 0, true; grew; round++ {
		grew = c.applyRules(round >= maxRounds)
	}
	return c
}

// applyRules notes the effect of each rule that may fire, and reports whether one was new.
func (c *constants) applyRules(all bool) (grew bool) {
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

func (c *constants) mayFire(rule *policy.Rule) bool {
	return c.of(rule.Admin)&c.of(rule.Pre)&mayHold != 0
}

// survive reports whether every constant is still one after a change.
func (c *constants) survive(change *policy.Change) bool {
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

func (c *constants) of(x policy.Condition) outcomes {
	var o outcomes
	switch {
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

// fold is x without its constant parts.
func (c *constants) fold(x policy.Condition) policy.Condition {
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
		if arg = c.fold(arg); !arg.IsConstant() {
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

func (c *constants) foldRule(rule policy.Rule) policy.Rule {
	rule.Admin, rule.Pre = c.fold(rule.Admin), c.fold(rule.Pre)
	return rule
}

// foldPolicy has the same runs as the policy, and numbers everything alike.
func (c *constants) foldPolicy() *policy.Policy {
	p := *c.policy
	p.Rules, p.Properties = slices.Clone(p.Rules), slices.Clone(p.Properties)
	for i := range p.Rules {
		p.Rules[i] = c.foldRule(p.Rules[i])
	}
	for i := range p.Properties {
		p.Properties[i].Condition = c.fold(p.Properties[i].Condition)
	}
	return &p
}

// complete makes a proof about the folded policy into one about the policy, by stating the constants that a condition reads.
func (c *constants) complete(proof *evidence.Proof) *evidence.Proof {
	whole, stated := *proof, make([]bool, len(c.roles))
	whole.Invariant = slices.Clip(whole.Invariant)
	state := func(atom policy.Condition) {
		for _, role := range c.meaning.Seniors(atom.Role()) {
			if o := c.roles[role]; o != mayHold|mayFail && !stated[role] {
				stated[role] = true
				whole.Invariant = append(whole.Invariant, evidence.Cube{{{Role: role, Negated: o == mayHold}}})
			}
		}
	}
	for _, rule := range c.policy.Rules {
		rule.Pre.Atoms(state)
	}
	for _, property := range c.policy.Properties {
		property.Condition.Atoms(state)
	}
	return &whole
}
