package crosscheck

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// part is a list of things in a sample that shrinking may remove. Removing copies, and leaves the sample as it was.
type part struct {
	count   func(*Sample) int
	without func(s Sample, from, to int) Sample
}

func parts() []part {
	return []part{
		list(func(s *Sample) *[]policy.Change { return &s.Changes }),
		list(func(s *Sample) *[]policy.Rule { return &s.Policy.Rules }),
		{func(s *Sample) int { return len(s.Policy.Users) }, withoutUsers},
		{func(s *Sample) int { return len(s.Policy.Roles) }, withoutRoles},
		list(func(s *Sample) *[]policy.Newcomer { return &s.Policy.Newcomers }),
		list(func(s *Sample) *[]policy.Seniority { return &s.Policy.Hierarchy }),
		list(func(s *Sample) *[]policy.ExclusivePair { return &s.Policy.Exclusive }),
		list(func(s *Sample) *[]policy.Permission { return &s.Policy.Permissions }),
		scattered(keepAssignments),
		scattered(keepOperands),
	}
}

func list[T any](field func(*Sample) *[]T) part {
	return part{
		func(s *Sample) int { return len(*field(s)) },
		func(s Sample, from, to int) Sample {
			*field(&s) = slices.Delete(slices.Clone(*field(&s)), from, to)
			return s
		},
	}
}

// scattered is a part whose items lie all over a sample. filter asks keep about each, always in the same order.
func scattered(filter func(s Sample, keep func() bool) Sample) part {
	return part{
		func(s *Sample) (count int) {
			filter(*s, func() bool { count++; return true })
			return count
		},
		func(s Sample, from, to int) Sample {
			i := -1
			return filter(s, func() bool { i++; return i < from || i >= to })
		},
	}
}

// edited copies a list through edit, which changes an item in place and reports whether it stays.
func edited[T any](items []T, edit func(*T) bool) []T {
	var kept []T
	for _, item := range items {
		if edit(&item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func keepAssignments(s Sample, keep func() bool) Sample {
	s.Policy.Users = edited(s.Policy.Users, func(u *policy.User) bool {
		u.Roles = edited(u.Roles, func(*policy.RoleID) bool { return keep() })
		return true
	})
	return s
}

// keepOperands drops parts of conditions, and makes whole ones true.
func keepOperands(s Sample, keep func() bool) Sample {
	var prune func(policy.Condition) policy.Condition
	prune = func(c policy.Condition) policy.Condition {
		c.Args = edited(c.Args, func(arg *policy.Condition) bool { *arg = prune(*arg); return keep() })
		return c
	}
	return s.withConditions(func(c policy.Condition) policy.Condition {
		if c = prune(c); c.IsTrue() || !keep() {
			return policy.True()
		}
		if len(c.Args) == 1 && !c.Negated {
			return c.Args[0]
		}
		return c
	})
}

func (s Sample) withConditions(rewrite func(policy.Condition) policy.Condition) Sample {
	rule := func(r *policy.Rule) bool { r.Admin, r.Pre = rewrite(r.Admin), rewrite(r.Pre); return true }
	s.Policy.Rules = edited(s.Policy.Rules, rule)
	s.Changes = edited(s.Changes, func(c *policy.Change) bool { return rule(&c.Rule) })
	s.Policy.Properties = edited(s.Policy.Properties, func(p *policy.Property) bool { p.Condition = rewrite(p.Condition); return true })
	return s
}

func (s Sample) withProperty(i int) Sample {
	property := s.Policy.Properties[i]
	s.Policy = *s.Policy.For(property)
	property.Users = nil
	s.Policy.Properties = []policy.Property{property}
	return s
}

// renumbering moves an index to where it is once the items from..to are gone, and reports false for one of those.
func renumbering[ID ~int32](from, to int) func(*ID) bool {
	return func(id *ID) bool {
		if int(*id) < to {
			return int(*id) < from
		}
		*id -= ID(to - from)
		return true
	}
}

func changesRule(c *policy.Change) bool {
	return c.Edit == policy.AddRule || c.Edit == policy.DeleteRule
}

func withoutUsers(s Sample, from, to int) Sample {
	stays := renumbering[policy.UserID](from, to)
	s.Policy.Users = slices.Delete(slices.Clone(s.Policy.Users), from, to)
	s.Changes = edited(s.Changes, func(c *policy.Change) bool { return changesRule(c) || stays(&c.User) })
	s.Policy.Properties = edited(s.Policy.Properties, func(p *policy.Property) bool {
		return p.Users != nil || p.Subject.Scope != policy.OneUser || stays(&p.Subject.User)
	})
	return s
}

// withoutRoles takes it that nobody ever holds the roles that go.
func withoutRoles(s Sample, from, to int) Sample {
	stays, p := renumbering[policy.RoleID](from, to), &s.Policy
	user := func(u *policy.User) bool { u.Roles = edited(u.Roles, stays); return true }
	p.Roles = slices.Delete(slices.Clone(p.Roles), from, to)
	p.Users = edited(p.Users, user)
	p.Newcomers = edited(p.Newcomers, func(n *policy.Newcomer) bool { n.Roles = edited(n.Roles, stays); return true })
	p.Permissions = edited(p.Permissions, func(x *policy.Permission) bool { x.Roles = edited(x.Roles, stays); return true })
	p.Hierarchy = edited(p.Hierarchy, func(h *policy.Seniority) bool { return stays(&h.Senior) && stays(&h.Junior) })
	p.Exclusive = edited(p.Exclusive, func(x *policy.ExclusivePair) bool { return stays(&x.A) && stays(&x.B) })
	p.Rules = edited(p.Rules, func(r *policy.Rule) bool { return stays(&r.Target) })
	p.Properties = edited(p.Properties, func(x *policy.Property) bool { x.Users = edited(x.Users, user); return true })
	s.Changes = edited(s.Changes, func(c *policy.Change) bool {
		if changesRule(c) {
			return stays(&c.Rule.Target)
		}
		return stays(&c.Role)
	})
	return s.withConditions(func(c policy.Condition) policy.Condition { return renumbered(c, stays) })
}

func renumbered(c policy.Condition, stays func(*policy.RoleID) bool) policy.Condition {
	if c.Op != policy.OpMember && c.Op != policy.OpDirect {
		c.Args = edited(c.Args, func(arg *policy.Condition) bool { *arg = renumbered(*arg, stays); return true })
		return c
	}
	atom := policy.False()
	if role := c.Role(); stays(&role) {
		atom = policy.Member(role)
		atom.Op = c.Op
	}
	atom.Negated = atom.Negated != c.Negated
	return atom
}
