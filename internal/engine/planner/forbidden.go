package planner

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/support/bitset"
)

// prohibitions is what a goal forbids, such as the values that a strict query leaves out.
type prohibitions struct {
	direct    bitset.Set[abac.Item] // the user must not hold these
	effective bitset.Set[abac.Item] // nor inherit these
}

func newProhibitions(p *abac.Policy) prohibitions {
	return prohibitions{bitset.New[abac.Item](len(p.Items)), bitset.New[abac.Item](len(p.Items))}
}

func (b *prohibitions) add(test *abac.Condition) {
	b.direct.Add(test.Item)
	if test.Effective {
		b.effective.Add(test.Item)
	}
}

// spread forbids each group that would hand down something forbidden from the start.
func (b *prohibitions) spread(p *abac.Policy, below abac.Hierarchy) {
	tainted := bitset.New[abac.Item](len(p.Groups))
	for g := range abac.Item(len(p.Groups)) {
		if b.effective.Has(g) || slices.ContainsFunc(p.Groups[g].Values, b.effective.Has) {
			tainted.Add(g)
		}
	}
	for g, juniors := range below {
		if juniors.Overlaps(tainted) {
			b.direct.Add(abac.Item(g))
		}
	}
}

// forbid reports whether the user, or a group that the user is to be in, must not be given the item.
func (b *prohibitions) forbid(h abac.Holder, item abac.Item) bool {
	if h == abac.TheUser {
		return b.direct.Has(item)
	}
	return b.effective.Has(item)
}

func (b *prohibitions) violatedBy(user *abac.User) bool {
	return slices.ContainsFunc(user.Holds, b.direct.Has)
}

// undoable tells whether an acting rule, whatever its condition, might make the user lose a test's item.
func undoable(p *abac.Policy) func(test *abac.Condition) bool {
	fromUser, fromGroup, memberships := bitset.New[abac.Item](len(p.Items)), bitset.New[abac.Item](len(p.Items)), false
	for i := range p.Rules {
		switch rule := &p.Rules[i]; {
		case !rule.Deletes || !p.Acts(rule):
		case rule.OnGroup:
			fromGroup.Add(rule.Item)
		default:
			fromUser.Add(rule.Item)
			memberships = memberships || p.IsGroup(rule.Item)
		}
	}
	return func(test *abac.Condition) bool {
		return fromUser.Has(test.Item) || test.Effective && (memberships || fromGroup.Has(test.Item))
	}
}
