package abac

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Change adds or deletes one rule, or some of what a user or group holds at the start.
type Change struct {
	Deletes bool
	Rule    *Rule // when nil, the change is to Items

	Holder Holder
	User   policy.UserID // when Holder is TheUser
	Items  []Item
}

// Clone returns a policy that can be changed without changing p.
func (p *Policy) Clone() *Policy {
	clone := *p
	clone.Groups, clone.Users = slices.Clone(p.Groups), slices.Clone(p.Users)
	clone.Rules, clone.Properties = slices.Clone(p.Rules), slices.Clone(p.Properties)
	return &clone
}

// Apply makes a change. It reports false when the change only adds what is present or deletes what is absent.
func (p *Policy) Apply(c *Change) bool {
	if c.Rule != nil {
		return p.changeRule(c.Rule, c.Deletes)
	}
	var held *[]Item
	if c.Holder == TheUser {
		held = &p.Users[c.User].Holds
	} else {
		held = &p.Groups[c.Holder].Values
	}
	before, items := len(*held), slices.Clone(*held)
	for _, item := range c.Items {
		if c.Deletes {
			items = slices.DeleteFunc(items, func(other Item) bool { return other == item })
		} else if !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	*held = items
	return len(items) != before
}

func (p *Policy) changeRule(rule *Rule, deletes bool) bool {
	before, key := len(p.Rules), rule.Key()
	same := func(other Rule) bool { return other.Effect == rule.Effect && other.Key() == key }
	if deletes {
		p.Rules = slices.DeleteFunc(p.Rules, same)
	} else if !slices.ContainsFunc(p.Rules, same) {
		p.Rules = append(p.Rules, *rule)
	}
	return len(p.Rules) != before
}
