package notation

import (
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// resolver turns names into numbers. It keeps the first failure, so that only the end
// of a pass has to look for one. After that, what it returns means nothing.
type resolver struct {
	*abac.Policy
	users, attributes *names   // an attribute's number is one more than its place, since groups come first
	scopes            []*names // by attribute
	tests             int
	err               error
}

func newResolver(p *abac.Policy) *resolver {
	r := &resolver{Policy: p}
	r.users = newNames(lex.Texts(p.Users, func(u abac.User) string { return u.Name })...)
	r.attributes = newNames(lex.Texts(p.Attributes[abac.Groups+1:], func(a abac.Attribute) string { return a.Name })...)
	for a := range abac.AttributeID(len(p.Attributes)) {
		r.scopes = append(r.scopes, newNames(p.Scope(a)...))
	}
	return r
}

func (r *resolver) fail(at policy.Position, format string, args ...any) {
	if r.err == nil {
		r.err = source.Errorf(at, format, args...)
	}
}

func (r *resolver) find(among *names, noun string, name lex.Name) (place int, found bool) {
	if place, found = among.places[name.Text]; !found && r.err == nil {
		r.fail(name.Position, "%s %s is not declared%s", noun, abac.Quote(name.Text), source.DidYouMean(name.Text, among.list))
	}
	return place, found
}

func (r *resolver) user(name lex.Name) policy.UserID {
	u, _ := r.find(r.users, "user", name)
	return policy.UserID(u)
}

// attribute refuses the keyword groups, which a condition would read as the memberships even where an attribute is named so.
func (r *resolver) attribute(name lex.Name) abac.AttributeID {
	if name.Is("groups") {
		r.fail(name.Position, "%s is a keyword and no attribute; for a membership write user NAME in GROUP, can_assign or can_remove", name.Text)
	}
	if place, found := r.find(r.attributes, "attribute", name); found {
		return abac.AttributeID(1 + place)
	}
	return abac.Groups
}

func (r *resolver) item(a abac.AttributeID, name lex.Name) abac.Item {
	place, found := r.scopes[a].places[name.Text]
	switch {
	case found || r.err != nil:
	case a == abac.Groups:
		r.find(r.scopes[a], "group", name)
	default:
		r.fail(name.Position, "%s is not in the scope of %s%s", abac.Quote(name.Text), r.AttributeText(a), source.DidYouMean(name.Text, r.Scope(a)))
	}
	return r.Attributes[a].First + abac.Item(place)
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
