package syntax

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// hasOwnUsers reports whether the properties bring their own users, as sectioned queries do.
func hasOwnUsers(p *policy.Policy) bool {
	return slices.ContainsFunc(p.Properties, func(property policy.Property) bool { return property.Users != nil })
}

// population lists, by index, the properties that are about the same users.
type population []int

func populations(p *policy.Policy) (groups []population) {
	if !hasOwnUsers(p) {
		return nil
	}
	index := map[string]int{}
	for i, property := range p.Properties {
		key := fmt.Sprintf("%#v", p.For(property).Users)
		if _, seen := index[key]; !seen {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], i)
	}
	return groups
}

// QuestionsAbout gives a property about the named user or kind of newcomer, with no condition yet. Where the queries
// have users of their own, there is one for each set that has the user, under the name of its first query if there are several.
func QuestionsAbout(p *policy.Policy, name string, alone bool) (questions []policy.Property, err error) {
	candidates, known := []policy.Property{{}}, slices.DeleteFunc(newcomerNames(p), func(kind string) bool { return kind == "" })
	if groups := populations(p); groups != nil {
		candidates = nil
		for _, group := range groups {
			candidates = append(candidates, policy.Property{Name: p.Properties[group[0]].Name, Users: p.Properties[group[0]].Users})
		}
	}
	for _, question := range candidates {
		var found bool
		if question.Subject, found = subjectNamed(p.For(question), name); found {
			question.Alone = alone
			questions = append(questions, question)
		} else {
			known = append(known, userNames(p.For(question).Users)...)
		}
	}
	if len(questions) == 0 {
		return nil, source.Errorf(policy.Position{File: p.File}, "there is no user %q%s", name, cmp.Or(source.DidYouMean(name, known), queryUsersHint(p)))
	} else if len(candidates) == 1 {
		questions[0].Name = ""
	}
	return questions, nil
}

func queryUsersHint(p *policy.Policy) string {
	if hasOwnUsers(p) {
		return "; a query's users are user0, user1 and so on"
	}
	return ""
}

// sideBySide puts all the populations in one policy, in which a role that never changes keeps each to itself.
func sideBySide(p *policy.Policy, groups []population) (*policy.Policy, error) {
	if len(p.Newcomers) > 0 {
		return nil, errors.New("the properties have different users, and newcomers would be shared between them")
	} else if len(groups)*len(p.Rules) > maxRules {
		return nil, fmt.Errorf("the properties have different users, and rules for each set would pass the limit of %d", maxRules)
	}
	all := *p
	all.Roles, all.Users, all.Rules, all.Properties = slices.Clip(p.Roles), nil, nil, slices.Clone(p.Properties)
	taken := map[string]int{}
	for _, role := range p.Roles {
		taken[role] = 1
	}
	for n, group := range groups {
		name, marker := lex.Unique("set"+strconv.Itoa(n+1), "_", taken), policy.RoleID(len(all.Roles))
		all.Roles = append(all.Roles, name)
		for _, i := range group {
			confine(&all.Properties[i], marker, policy.UserID(len(all.Users)))
		}
		for _, user := range p.For(p.Properties[group[0]]).Users {
			user.Name, user.Roles = name+"."+user.Name, append(slices.Clip(user.Roles), marker)
			all.Users = append(all.Users, user)
		}
		for _, rule := range p.Rules {
			rule.Admin, rule.Pre = marked(marker, rule.Admin), marked(marker, rule.Pre)
			all.Rules = append(all.Rules, rule)
		}
	}
	return &all, nil
}

// confine makes a property about the users who hold the marker, and are numbered from first.
func confine(property *policy.Property, marker policy.RoleID, first policy.UserID) {
	property.Except = slices.Clone(property.Except)
	for i := range property.Except {
		property.Except[i] += first
	}
	switch property.Users = nil; {
	case property.Subject.Scope == policy.OneUser:
		property.Subject.User += first
	case property.Kind == policy.Always:
		property.Condition = policy.Or(policy.Not(policy.Member(marker)), property.Condition)
	default:
		property.Condition = marked(marker, property.Condition)
	}
}

func marked(marker policy.RoleID, c policy.Condition) policy.Condition {
	if c.IsTrue() {
		return policy.Member(marker)
	}
	return policy.And(policy.Member(marker), c)
}
