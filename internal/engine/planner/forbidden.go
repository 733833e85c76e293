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

// deletions is what the acting rules could take away, whatever their conditions.
type deletions struct {
	fromUser, fromGroup bitset.Set[abac.Item]
	memberships         bool
}

func deletionsOf(p *abac.Policy) deletions {
	d := deletions{fromUser: bitset.New[abac.Item](len(p.Items)), fromGroup: bitset.New[abac.Item](len(p.Items))}
	for i := range p.Rules {
		switch rule := &p.Rules[i]; {
		case !rule.Deletes || !p.Acts(rule):
		case rule.OnGroup:
			d.fromGroup.Add(rule.Item)
		default:
			d.fromUser.Add(rule.Item)
			d.memberships = d.memberships || p.IsGroup(rule.Item)
		}
	}
	return d
}

// canUndo reports whether some rule might make the user lose the test's item.
func (d *deletions) canUndo(test *abac.Condition) bool {
	return d.fromUser.Has(test.Item) || test.Effective && (d.memberships || d.fromGroup.Has(test.Item))
}
