package abac

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Op is the kind of a [Condition].
type Op uint8

// The kinds of condition. The two comparisons mean what OpAnd means, and only remember how they were written.
const (
	OpAnd     Op = iota // every one of Args; true when there are none
	OpOr                // some one of Args
	OpHas               // the holder has Item
	OpExactly           // a strict query: Args has a test for each value of Attribute
	OpAtLeast           // a relaxed query: Args has a test for each wanted value
)

// Condition is a formula about one user or one group. The zero value is true.
type Condition struct {
	Op        Op
	Negated   bool
	Effective bool // what is inherited counts too
	Item      Item
	Attribute AttributeID // of a comparison
	Args      []Condition
}

// Has is met by those who have the item.
func Has(item Item, effective bool) Condition {
	return Condition{Op: OpHas, Item: item, Effective: effective}
}

// Not is met by those who do not meet c.
func Not(c Condition) Condition {
	c.Negated = !c.Negated
	return c
}

// Join combines conditions with OpAnd or OpOr. It keeps the slice.
func Join(op Op, args ...Condition) Condition {
	if len(args) == 1 {
		return args[0]
	}
	return Condition{Op: op, Args: args}
}

// Compare is met by those whose values of an attribute are, by op, exactly or at least the given ones.
func (p *Policy) Compare(op Op, a AttributeID, effective bool, values []Item) Condition {
	c := Condition{Op: op, Attribute: a, Effective: effective}
	if op == OpAtLeast {
		for _, value := range values {
			c.Args = append(c.Args, Has(value, effective))
		}
		return c
	}
	scope := p.Attributes[a]
	for item := scope.First; item < scope.End; item++ {
		c.Args = append(c.Args, Not(Has(item, effective)))
	}
	for _, value := range values {
		c.Args[value-scope.First].Negated = false
	}
	return c
}

// NeedsAll reports whether c, which is no OpHas, is a conjunction once its own
// negation and that of its surroundings are pushed inwards.
func (c *Condition) NeedsAll(flipped bool) bool { return (c.Op != OpOr) == (c.Negated == flipped) }

// Tests calls visit for each OpHas in c, saying whether it stands under an odd number of negations.
func (c *Condition) Tests(visit func(test *Condition, negative bool)) { c.tests(false, visit) }

func (c *Condition) tests(flipped bool, visit func(*Condition, bool)) {
	flipped = flipped != c.Negated
	if c.Op == OpHas {
		visit(c, flipped)
	}
	for i := range c.Args {
		if arg := &c.Args[i]; arg.Op == OpHas {
			visit(arg, flipped != arg.Negated)
		} else {
			arg.tests(flipped, visit)
		}
	}
}

// Conjuncts calls visit for each part of c that is no conjunction, saying
// whether it stands under an odd number of negations, its own included. All of them together mean c.
func (c *Condition) Conjuncts(visit func(part *Condition, negative bool)) { c.conjuncts(false, visit) }

func (c *Condition) conjuncts(flipped bool, visit func(*Condition, bool)) {
	inner := flipped != c.Negated
	if c.Op == OpHas || !c.NeedsAll(flipped) && len(c.Args) != 1 {
		visit(c, inner)
		return
	}
	for i := range c.Args {
		c.Args[i].conjuncts(inner, visit)
	}
}

// RuleKey is equal for two rules that differ only in their places, and in the order and grouping of their conditions' parts.
type RuleKey struct {
	effect Effect
	admin  string
	pre    policy.RuleKey
}

// Key identifies the rule by its meaning.
func (r *Rule) Key() RuleKey {
	return RuleKey{r.Effect, r.Admin, (&policy.Rule{Pre: r.Pre.shape()}).Key()}
}

// shape is a role condition of the same form, whose key then serves for c.
func (c *Condition) shape() policy.Condition {
	var shape policy.Condition
	switch {
	case c.Op == OpHas && c.Effective:
		shape = policy.Member(policy.RoleID(c.Item))
	case c.Op == OpHas:
		shape = policy.Direct(policy.RoleID(c.Item))
	case c.Op == OpOr:
		shape.Op = policy.OpOr
	}
	shape.Args = slices.Grow(shape.Args, len(c.Args))
	for i := range c.Args {
		shape.Args = append(shape.Args, c.Args[i].shape())
	}
	if len(shape.Args) == 1 {
		shape = shape.Args[0]
	}
	shape.Negated = shape.Negated != c.Negated
	return shape
}
