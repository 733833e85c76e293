package abac

import "github.com/rolereach/rolereach/internal/support/bitset"

// Scheme says how much a policy's rules look at and change.
type Scheme uint8

// The schemes, each of which includes those before it.
const (
	G0     Scheme = iota // a rule looks only at the attribute that it changes
	G1                   // a rule may look at any attribute
	G1Plus               // rules may also change, or look at, memberships
)

// String gives "G0", "G1" or "G1+".
func (s Scheme) String() string { return [...]string{"G0", "G1", "G1+"}[s] }

// Class is the smallest scheme that has the rules which act, and the restrictions that they keep to.
type Class struct {
	Scheme     Scheme
	NoNegation bool
	NoDeletion bool
	// SingleRules means that at most one rule adds each item, whether to users
	// or to groups, and that its condition is a conjunction of direct tests.
	SingleRules bool
}

// String gives, for example, "G1+, no negation".
func (c Class) String() string {
	text := c.Scheme.String()
	if c.NoNegation {
		text += ", no negation"
	}
	if c.NoDeletion && c.SingleRules {
		text += ", no deletion with single rules"
	}
	return text
}

// Class classifies the policy.
func (p *Policy) Class() Class {
	class := Class{NoNegation: true, NoDeletion: true, SingleRules: true}
	added := bitset.New[Item](len(p.Items))
	for i := range p.Rules {
		rule := &p.Rules[i]
		if !p.Acts(rule) {
			continue
		}
		class.noteTests(p, rule)
		if rule.Deletes {
			class.NoDeletion = false
			continue
		}
		class.SingleRules = class.SingleRules && !added.Has(rule.Item) && rule.Pre.isDirectConjunction()
		added.Add(rule.Item)
	}
	return class
}

func (c *Class) noteTests(p *Policy, rule *Rule) {
	if p.IsGroup(rule.Item) {
		c.Scheme = G1Plus
	}
	own := p.Attributes[p.AttributeOf(rule.Item)]
	rule.Pre.Tests(func(test *Condition, negative bool) {
		c.NoNegation = c.NoNegation && !negative
		if p.IsGroup(test.Item) {
			c.Scheme = G1Plus
		} else if test.Item < own.First || test.Item >= own.End {
			c.Scheme = max(c.Scheme, G1)
		}
	})
}

func (c *Condition) isDirectConjunction() bool {
	direct := true
	c.Conjuncts(func(part *Condition, _ bool) { direct = direct && part.Op == OpHas && !part.Effective })
	return direct
}
