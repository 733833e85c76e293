package abac

import (
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// Quote writes a name as the .abac language needs it.
func Quote(name string) string {
	for _, keyword := range [...]string{"in", "effective", "groups"} {
		if strings.EqualFold(name, keyword) {
			return strconv.Quote(name)
		}
	}
	return policy.Quote(name)
}

// AttributeText writes the name of an attribute, or the keyword groups.
func (p *Policy) AttributeText(a AttributeID) string {
	if a == Groups {
		return "groups"
	}
	return Quote(p.Attributes[a].Name)
}

// SetText writes items between braces.
func (p *Policy) SetText(items []Item) string { return "{" + p.ListText(items) + "}" }

// ListText writes items with commas between them.
func (p *Policy) ListText(items []Item) string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = Quote(p.Items[item])
	}
	return strings.Join(names, ", ")
}

// Action is the name of the requests that have the effect: add, delete, assign or remove.
func (p *Policy) Action(e Effect) string {
	switch {
	case p.IsGroup(e.Item) && e.Deletes:
		return "remove"
	case p.IsGroup(e.Item):
		return "assign"
	case e.Deletes:
		return "delete"
	}
	return "add"
}

// RuleText writes a rule in the .abac language.
func (p *Policy) RuleText(r *Rule) string {
	keyword, target := "can_"+p.Action(r.Effect), Quote(p.Items[r.Item])
	if !p.IsGroup(r.Item) {
		target = p.AttributeText(p.AttributeOf(r.Item)) + ", " + target
		if r.OnGroup {
			keyword += "_group"
		} else {
			keyword += "_user"
		}
	}
	return keyword + "(" + Quote(r.Admin) + ", " + p.ConditionText(r.Pre) + ", " + target + ")"
}

// ClaimText is the part of a property after its name.
func (p *Policy) ClaimText(property *Property) string {
	subject := "anyone"
	names := make([]string, len(property.Except))
	for i, u := range property.Except {
		names[i] = Quote(p.Users[u].Name)
	}
	if len(names) > 0 {
		subject += " except " + strings.Join(names, ", ")
	}
	if property.Subject.Scope == policy.OneUser {
		subject = Quote(p.Users[property.Subject.User].Name)
	}
	return subject + " has " + p.ConditionText(property.Condition)
}

// ConditionText writes a condition in the .abac language.
func (p *Policy) ConditionText(c Condition) string {
	var b strings.Builder
	p.writeCondition(&b, &c, OpOr)
	return b.String()
}

func (p *Policy) writeCondition(b *strings.Builder, c *Condition, within Op) {
	if c.Op <= OpOr && len(c.Args) == 0 {
		b.WriteString(strconv.FormatBool(c.NeedsAll(false)))
		return
	}
	if c.Negated {
		b.WriteString("not ")
	}
	switch c.Op {
	case OpHas:
		b.WriteString(Quote(p.Items[c.Item]) + " in " + p.valuesText(p.AttributeOf(c.Item), c.Effective))
	case OpExactly:
		b.WriteString(p.valuesText(c.Attribute, c.Effective) + " = " + p.SetText(c.wanted()))
	case OpAtLeast:
		b.WriteString(p.valuesText(c.Attribute, c.Effective) + " >= " + p.SetText(c.wanted()))
	case OpAnd, OpOr:
		if c.Negated || c.Op == OpOr && within == OpAnd {
			b.WriteByte('(')
			defer b.WriteByte(')')
		}
		for i := range c.Args {
			if i > 0 {
				b.WriteString([...]string{OpAnd: " and ", OpOr: " or "}[c.Op])
			}
			p.writeCondition(b, &c.Args[i], c.Op)
		}
	}
}

func (p *Policy) valuesText(a AttributeID, effective bool) string {
	if effective {
		return "effective " + p.AttributeText(a)
	}
	return p.AttributeText(a)
}

// wanted lists the values between the braces of a comparison.
func (c *Condition) wanted() []Item {
	var items []Item
	for _, test := range c.Args {
		if !test.Negated {
			items = append(items, test.Item)
		}
	}
	return items
}
