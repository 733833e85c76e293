// Package asroles makes an attribute policy into an ordinary role policy, so
// that every engine, certificate and report serves for it, and takes the answers back.
//
// There is one role for each [abac.Fact], with the same number. Each user gets
// their own copy of every group's values, which is exact because no rule
// lets one user bear on another or on a group. The group hierarchy becomes the
// hierarchy of the membership roles, and an effective value is a disjunction over the groups.
package asroles

import (
	"slices"
	"sync"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// maxSize is the most tests that the translated conditions may have, and the most roles that the users may hold, in all.
const maxSize = 30_000_000

// Translation is an attribute policy with its role policy. Goroutines may share it.
type Translation struct {
	Source *abac.Policy
	Policy *policy.Policy

	class       abac.Class
	below       abac.Hierarchy
	pairs       int                // of a group and one below it, itself included
	firstRule   []policy.RuleID    // by source rule; one for groups goes on with a copy for each
	properties  map[string][]int   // by name: the places in the source
	conditions  []policy.Condition // of the source's properties, though the policy may come to have fewer
	sources     sources
	groupValues func() map[string]bool // the names of the roles for groups' values
}

// Translate does not change p, which must not be changed afterwards. A policy that would be too large gives a [*source.Error].
func Translate(p *abac.Policy) (*Translation, error) {
	t := &Translation{Source: p, class: p.Class(), below: p.Hierarchy(), properties: map[string][]int{}}
	for _, juniors := range t.below {
		t.pairs += juniors.Count()
	}
	if err := t.checkSize(); err != nil {
		return nil, err
	}
	b := t.newBuilder(factNames(p))
	out := &policy.Policy{File: p.File, Users: users(p), Hierarchy: hierarchy(p)}
	for i := range p.Rules {
		t.firstRule = append(t.firstRule, policy.RuleID(len(out.Rules)))
		for _, h := range p.Holders(p.Rules[i].Effect) {
			out.Rules = append(out.Rules, b.rule(&p.Rules[i], h))
		}
		t.sources.add(&p.Rules[i])
	}
	for i, property := range p.Properties {
		t.properties[property.Name] = append(t.properties[property.Name], i)
		out.Properties = append(out.Properties, policy.Property{
			Name: property.Name, Kind: property.Kind, Subject: property.Subject, Except: property.Except,
			Condition: b.condition(abac.TheUser, &property.Condition), Position: property.Position,
		})
		t.conditions = append(t.conditions, out.Properties[i].Condition)
	}
	out.Roles, t.Policy = slices.Clip(b.roles), out
	t.groupValues = sync.OnceValue(func() map[string]bool {
		names := map[string]bool{}
		for _, name := range out.Roles[len(p.Items):p.Facts()] {
			names[name] = true
		}
		return names
	})
	return t, nil
}

// factNames names roles by the names in the file alone, so that two versions of it agree.
func factNames(p *abac.Policy) []string {
	names := make([]string, 0, p.Facts())
	for item := range abac.Item(len(p.Items)) {
		names = append(names, p.ConditionText(abac.Has(item, false)))
	}
	for _, group := range p.Scope(abac.Groups) {
		of := " of " + abac.Quote(group)
		for _, value := range names[len(p.Groups):len(p.Items)] {
			names = append(names, value+of)
		}
	}
	return names
}

func hierarchy(p *abac.Policy) (edges []policy.Seniority) {
	places := map[[2]abac.Item]policy.Position{}
	for _, stated := range p.Stated {
		if stated.Holder != abac.TheUser && len(stated.Items) == 1 {
			places[[2]abac.Item{abac.Item(stated.Holder), stated.Items[0]}] = policy.Position{File: p.File, Line: stated.Line}
		}
	}
	for g, group := range p.Groups {
		for _, junior := range group.Juniors {
			edges = append(edges, policy.Seniority{Senior: policy.RoleID(g), Junior: policy.RoleID(junior), Position: places[[2]abac.Item{abac.Item(g), junior}]})
		}
	}
	return edges
}

func users(p *abac.Policy) []policy.User {
	var ofGroups []policy.RoleID
	for g, group := range p.Groups {
		for _, value := range group.Values {
			ofGroups = append(ofGroups, policy.RoleID(p.Fact(abac.Holder(g), value)))
		}
	}
	users := make([]policy.User, len(p.Users))
	for u, user := range p.Users {
		roles := slices.Clone(ofGroups)
		for _, item := range user.Holds {
			roles = append(roles, policy.RoleID(item))
		}
		slices.Sort(roles)
		users[u] = policy.User{Name: user.Name, Roles: roles}
	}
	return users
}

func (t *Translation) checkSize() error {
	p, size := t.Source, 0
	for _, group := range p.Groups {
		size += len(group.Values) * len(p.Users)
	}
	if size > maxSize {
		return source.Errorf(policy.Position{File: p.File}, "the users times the groups' values are more than the limit of %d", maxSize)
	}
	size = 0
	for i := range p.Rules {
		if size += t.size(&p.Rules[i].Pre, p.Rules[i].OnGroup); size > maxSize {
			return tooLarge(p.Rules[i].Position)
		}
	}
	for i := range p.Properties {
		if size += t.size(&p.Properties[i].Condition, false); size > maxSize {
			return tooLarge(p.Properties[i].Position)
		}
	}
	return nil
}

// size is about the number of tests that a condition becomes.
func (t *Translation) size(c *abac.Condition, onGroup bool) int {
	const perRule = 4
	copies, effective := 1, 1+2*len(t.below)
	if onGroup {
		copies, effective = len(t.below), t.pairs
	}
	size := perRule * copies
	c.Tests(func(test *abac.Condition, _ bool) {
		if test.Effective {
			size += effective
		} else {
			size += copies
		}
	})
	return size
}

func tooLarge(at policy.Position) error {
	return source.Errorf(at, "spelled out for every group, the conditions have more tests than the limit of %d", maxSize)
}
