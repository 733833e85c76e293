package notation

import (
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// resolver turns names into numbers. After a failure, what it returns means nothing.
type resolver struct {
	*abac.Policy
	firstError
	attributes map[string]abac.AttributeID
	items      map[scopedName]abac.Item
	users      map[string]policy.UserID
	tests      int
}

type scopedName struct {
	attribute abac.AttributeID
	name      string
}

func newResolver(p *abac.Policy) *resolver {
	r := &resolver{Policy: p, attributes: map[string]abac.AttributeID{}, items: make(map[scopedName]abac.Item, len(p.Items)), users: map[string]policy.UserID{}}
	for a, attribute := range p.Attributes {
		id := abac.AttributeID(a)
		if id != abac.Groups {
			r.attributes[attribute.Name] = id
		}
		for item := attribute.First; item < attribute.End; item++ {
			r.items[scopedName{id, p.Items[item]}] = item
		}
	}
	for u, user := range p.Users {
		r.users[user.Name] = policy.UserID(u)
	}
	return r
}

func attributeNames(p *abac.Policy) []string {
	var names []string
	for _, attribute := range p.Attributes[abac.Groups+1:] {
		names = append(names, attribute.Name)
	}
	return names
}

func userNames(p *abac.Policy) []string {
	names := make([]string, len(p.Users))
	for u, user := range p.Users {
		names[u] = user.Name
	}
	return names
}

func (r *resolver) undeclared(noun string, name lex.Name, known []string) {
	r.fail(name.Position, "%s %s is not declared%s", noun, abac.Quote(name.Text), source.DidYouMean(name.Text, known))
}

func (r *resolver) user(name lex.Name) policy.UserID {
	u, found := r.users[name.Text]
	if !found && r.err == nil {
		r.undeclared("user", name, userNames(r.Policy))
	}
	return u
}

// attribute refuses the keyword groups, which a condition would read as the memberships even where an attribute is named so.
func (r *resolver) attribute(name lex.Name) abac.AttributeID {
	if name.Is("groups") {
		r.fail(name.Position, "%s is a keyword and no attribute; for a membership write user NAME in GROUP, can_assign or can_remove", name.Text)
	}
	a, found := r.attributes[name.Text]
	if !found && r.err == nil {
		r.undeclared("attribute", name, attributeNames(r.Policy))
	}
	return a
}

func (r *resolver) item(a abac.AttributeID, name lex.Name) abac.Item {
	item, found := r.items[scopedName{a, name.Text}]
	switch {
	case found || r.err != nil:
	case a == abac.Groups:
		r.undeclared("group", name, r.Scope(a))
	default:
		r.fail(name.Position, "%s is not in the scope of %s%s", abac.Quote(name.Text), r.AttributeText(a), source.DidYouMean(name.Text, r.Scope(a)))
	}
	return item
}

func (r *resolver) itemsOf(a abac.AttributeID, names []lex.Name) []abac.Item {
	items := make([]abac.Item, len(names))
	for i, name := range names {
		items[i] = r.item(a, name)
	}
	return items
}

func (r *resolver) holdings(node *holderNode) []abac.Item {
	items := r.itemsOf(abac.Groups, node.Groups)
	for _, set := range node.Values {
		items = append(items, r.itemsOf(r.attribute(set.Attribute), set.Values)...)
	}
	return items
}

func (r *resolver) group(node *holderNode) (abac.Holder, []abac.Item) {
	g := r.item(abac.Groups, node.Name)
	if len(node.Groups) > 0 {
		r.fail(node.Groups[0].Position, "a group is not in another; write hierarchy SENIOR > JUNIOR")
	}
	return abac.Holder(g), r.holdings(node)
}

func (r *resolver) rule(node *ruleNode, at policy.Position) abac.Rule {
	keyword := strings.ToLower(node.Keyword)
	rule := abac.Rule{Admin: node.Admin.Text, Position: at}
	rule.OnGroup = strings.HasSuffix(keyword, "_group")
	rule.Deletes = keyword == "can_remove" || strings.HasPrefix(keyword, "can_delete")
	rule.Pre = r.condition(&node.Pre, rule.OnGroup)
	switch membership := keyword == "can_assign" || keyword == "can_remove"; {
	case membership && len(node.Target) == 1:
		rule.Item = r.item(abac.Groups, node.Target[0])
	case membership:
		r.fail(node.Target[1].Position, "%s ends with one group; write %[1]s(ADMIN, CONDITION, GROUP)", keyword)
	case len(node.Target) == 1:
		r.fail(node.Target[0].Position, "%s ends with an attribute and a value; write %[1]s(ADMIN, CONDITION, ATTRIBUTE, VALUE)", keyword)
	default:
		rule.Item = r.item(r.attribute(node.Target[0]), node.Target[1])
	}
	return rule
}

func (r *resolver) condition(node *disjunction, ofGroup bool) abac.Condition {
	options := make([]abac.Condition, len(node.Options))
	for i, option := range node.Options {
		parts := make([]abac.Condition, len(option.Operands))
		for j := range option.Operands {
			parts[j] = r.operand(&option.Operands[j], ofGroup)
		}
		options[i] = abac.Join(abac.OpAnd, parts...)
	}
	return abac.Join(abac.OpOr, options...)
}

func (r *resolver) operand(node *operand, ofGroup bool) (c abac.Condition) {
	switch {
	case node.Group != nil:
		c = r.condition(node.Group, ofGroup)
	case node.Test != nil:
		c = abac.Has(r.item(r.tested(node.Test.Attribute, ofGroup), node.Test.Value), node.Test.Effective)
	case node.Comparison != nil:
		c = r.comparison(node.Comparison, ofGroup)
	default:
		c.Negated = strings.EqualFold(node.Constant, "false")
	}
	c.Negated = c.Negated != (len(node.Nots)%2 == 1)
	return c
}

// tested is an attribute, or the memberships, in a condition.
func (r *resolver) tested(name lex.Name, ofGroup bool) abac.AttributeID {
	if !name.Is("groups") {
		return r.attribute(name)
	}
	if ofGroup {
		r.fail(name.Position, "the condition of a group rule speaks of that group's values, and only a user is in groups")
	}
	return abac.Groups
}

func (r *resolver) comparison(node *comparisonNode, ofGroup bool) abac.Condition {
	a := r.tested(node.Attribute, ofGroup)
	values, op := r.itemsOf(a, node.Values), abac.OpAtLeast
	if !node.AtLeast {
		op, r.tests = abac.OpExactly, r.tests+len(r.Scope(a))
	}
	if r.tests > maxTests {
		r.fail(node.Attribute.Position, "the comparisons with = cover more values than the limit of %d in all", maxTests)
	}
	if r.err != nil {
		return abac.Condition{}
	}
	return r.Compare(op, a, node.Effective, values)
}
