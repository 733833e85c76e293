package workload

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/policy"
)

// drawer draws parts of a policy that keep to a class.
type drawer struct {
	*rand.Rand
	*abac.Policy
	class abac.Class
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x61626163)) }

func numbered(prefix string, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}

// Classes lists each scheme without negation, without deletion and with single rules, and with no restriction.
func Classes() (classes []abac.Class) {
	for scheme := abac.G0; scheme <= abac.G1Plus; scheme++ {
		classes = append(classes, abac.Class{Scheme: scheme, NoNegation: true}, abac.Class{Scheme: scheme, NoDeletion: true, SingleRules: true}, abac.Class{Scheme: scheme})
	}
	return classes
}

// Small draws a policy that keeps to a class and has few enough states for exhaustive search, with one property.
func Small(class abac.Class, seed uint64) *abac.Policy {
	d := drawer{Rand: newRand(seed), class: class}
	groups, users := d.IntN(4), 1
	d.Policy = abac.New(numbered("G", groups))
	d.AddAttribute("a", numbered("x", 2))
	d.AddAttribute("b", numbered("y", 1+d.IntN(4-max(groups, 1))))
	if len(d.Items) <= 5 {
		users += d.IntN(2)
	}
	order := d.Perm(groups)
	for i, g := range order {
		d.Groups[g].Values = d.some(abac.Item(groups), 5)
		for _, junior := range order[i+1:] {
			if d.oneIn(3) {
				d.Groups[g].Juniors = append(d.Groups[g].Juniors, abac.Item(junior))
			}
		}
		slices.Sort(d.Groups[g].Juniors)
	}
	for _, name := range numbered("u", users) {
		d.Users = append(d.Users, abac.User{Name: name, Holds: d.some(0, 4)})
	}
	for range 3 + d.IntN(9) {
		rule := d.rule()
		if !class.SingleRules || rule.Deletes || !slices.ContainsFunc(d.Rules, func(r abac.Rule) bool { return r.Item == rule.Item && !r.Deletes }) {
			d.Rules = append(d.Rules, rule)
		}
	}
	if d.oneIn(8) {
		d.AdminRoles = []string{d.Rules[0].Admin}
	}
	d.Properties = []abac.Property{d.property()}
	return d.Policy
}

func (d *drawer) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d *drawer) between(first, end abac.Item) abac.Item {
	return first + abac.Item(d.IntN(int(end-first)))
}

// some picks about one in n of the items from first on.
func (d *drawer) some(first abac.Item, n int) (items []abac.Item) {
	for item := first; int(item) < len(d.Items); item++ {
		if d.oneIn(n) {
			items = append(items, item)
		}
	}
	return items
}

func (d *drawer) rule() abac.Rule {
	rule := abac.Rule{Admin: "Admin" + strconv.Itoa(1+d.IntN(2))}
	rule.OnGroup, rule.Deletes = len(d.Groups) > 0 && d.oneIn(3), !d.class.NoDeletion && d.oneIn(3)
	first, end := abac.Item(len(d.Groups)), abac.Item(len(d.Items))
	if d.class.Scheme == abac.G1Plus && !rule.OnGroup {
		first = 0
	}
	if rule.Item = d.between(first, end); d.class.Scheme == abac.G0 {
		own := d.Attributes[d.AttributeOf(rule.Item)]
		first, end = own.First, own.End
	}
	rule.Pre = d.condition(first, end, d.class, d.IntN(3))
	return rule
}

// condition is a conjunction of size parts, about the items from first up to end.
func (d *drawer) condition(first, end abac.Item, class abac.Class, size int) abac.Condition {
	parts := make([]abac.Condition, size)
	for i := range parts {
		parts[i] = abac.Has(d.between(first, end), !class.SingleRules && d.oneIn(2))
		if !class.SingleRules && d.oneIn(6) {
			parts[i] = abac.Join(abac.OpOr, parts[i], d.condition(first, end, class, 1+d.IntN(2)))
		}
		parts[i].Negated = !class.NoNegation && d.oneIn(2)
	}
	return abac.Join(abac.OpAnd, parts...)
}

func (d *drawer) property() abac.Property {
	property := abac.Property{Name: "goal", Kind: policy.Kind(d.IntN(3))}
	if d.oneIn(2) {
		property.Subject = policy.Subject{Scope: policy.OneUser, User: policy.UserID(d.IntN(len(d.Users)))}
	}
	if d.oneIn(4) {
		property.Condition = d.condition(0, abac.Item(len(d.Items)), abac.Class{}, 1+d.IntN(3))
	} else {
		property.Condition = d.query()
	}
	if property.Kind == policy.Always {
		property.Condition = abac.Not(property.Condition)
	}
	return property
}

// query is strict or relaxed about some of the attributes.
func (d *drawer) query() abac.Condition {
	var parts []abac.Condition
	wanted := slices.DeleteFunc(d.some(0, 1), func(abac.Item) bool { return d.oneIn(3) })
	for a := range abac.AttributeID(len(d.Attributes)) {
		if d.oneIn(4) || a == abac.Groups && !d.oneIn(4) {
			continue
		}
		own := slices.DeleteFunc(slices.Clone(wanted), func(item abac.Item) bool { return d.AttributeOf(item) != a })
		parts = append(parts, d.Compare(abac.OpExactly+abac.Op(d.IntN(2)), a, !d.oneIn(8), own))
	}
	return abac.Join(abac.OpAnd, parts...)
}

// Changes draws changes to a policy that has a user and a value. Each really
// changes what those before it have left. An added rule is new or a variation on one that is present.
func Changes(p *abac.Policy, count int, seed uint64) []abac.Change {
	d := drawer{Rand: newRand(seed), Policy: p.Clone(), class: abac.Class{Scheme: abac.G1Plus}}
	var changes []abac.Change
	for len(changes) < count {
		if change := d.change(); d.Apply(&change) {
			changes = append(changes, change)
		}
	}
	return changes
}

func (d *drawer) change() abac.Change {
	values, end := abac.Item(len(d.Groups)), abac.Item(len(d.Items))
	switch kind := d.IntN(6); {
	case kind <= 2 && len(d.Rules) > 0:
		rule := d.Rules[d.IntN(len(d.Rules))]
		if kind == 0 {
			rule.Admin = "Admin" + strconv.Itoa(1+d.IntN(4))
		}
		return abac.Change{Rule: &rule, Deletes: kind > 0}
	case kind == 3 && len(d.Groups) > 0:
		return abac.Change{Deletes: d.oneIn(2), Holder: abac.Holder(d.IntN(len(d.Groups))), Items: []abac.Item{d.between(values, end)}}
	case kind == 4:
		return abac.Change{Deletes: d.oneIn(2), Holder: abac.TheUser, User: policy.UserID(d.IntN(len(d.Users))), Items: []abac.Item{d.between(0, end)}}
	}
	rule := d.rule()
	return abac.Change{Rule: &rule}
}
