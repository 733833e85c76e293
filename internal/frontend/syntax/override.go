package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// goalName names the property of an .arbac file and of --goal.
const goalName = "goal"

// Override replaces d.Policy with a copy that the overrides have changed. A
// name that the policy lacks is an error, after which d is as it was.
func (d *Document) Override(flags frontend.Overrides) error {
	p := *d.Policy
	p.Properties = slices.Clone(p.Properties)
	o := overrider{d, lex.Flags{File: p.File}}
	if len(flags.Goal) > 0 {
		o.setGoal(&p, flags)
	}
	own := len(p.Properties)
	for _, in := range flags.Properties {
		o.addProperties(&p, in, flags.Lenient)
	}
	if flags.User != "" {
		o.setUser(&p, flags.User, len(flags.Goal) > 0, own)
	}
	if len(flags.Trust) > 0 {
		o.trust(&p, flags.Trust)
	}
	if flags.Newcomers && !slices.ContainsFunc(p.Newcomers, func(kind policy.Newcomer) bool { return len(kind.Roles) == 0 }) {
		p.Newcomers = append(slices.Clip(p.Newcomers), policy.Newcomer{})
	}
	if o.Err == nil {
		d.Policy = &p
	}
	return o.Err
}

type overrider struct {
	*Document
	lex.Flags
}

func (o *overrider) setGoal(p *policy.Policy, flags frontend.Overrides) {
	goal := policy.Property{Name: goalName, Condition: o.goal(p, flags), Position: policy.Position{File: p.File}}
	if o.Format == FormatARBAC && len(p.Properties) == 1 {
		goal.Subject = p.Properties[0].Subject
	}
	if hasOwnUsers(p) {
		p.Properties = perPopulation(goal, p)
	} else {
		p.Properties = []policy.Property{goal}
	}
}

// goal reads a list of conditions. A part that is just the name of a role, or else of a permission, needs no quotes or keyword.
func (o *overrider) goal(p *policy.Policy, flags frontend.Overrides) policy.Condition {
	permissions := permissionNames(p)
	text := flags.GoalText(func(name string) (string, bool) {
		if role := lex.IndexOf(p.Roles, name); role >= 0 {
			return strconv.Quote(p.Roles[role]), true
		} else if permission := lex.IndexOf(permissions, name); permission >= 0 {
			return "permission(" + strconv.Quote(permissions[permission]) + ")", true
		}
		return "", false
	})
	r := readerFor(p, p.File, FormatPolicy)
	r.start(text, 1, lex.Lines)
	var parts []policy.Condition
	for more := true; more; more = r.accept(',') {
		parts = append(parts, r.condition())
	}
	if r.Kind != lex.End || strings.TrimSpace(r.Rest()) != "" {
		r.expected(`"and", "or" or the end of the goal`)
	}
	if r.err != nil || lex.HasComment(text) {
		o.RefuseGoal(flags.Goal, r.err, p.Roles)
	}
	for _, name := range r.roles.list[len(p.Roles):] {
		o.Find("the goal", "role", name, p.Roles)
	}
	for _, name := range r.permissions.list[len(permissions):] {
		o.Find("the goal", "permission", name, permissions)
	}
	return policy.And(parts...)
}

const forTheUsersOf = " for the users of "

// IsPlaceholder reports whether a property's name is one that is given to a goal or a query, whatever that asks.
func IsPlaceholder(name string) bool {
	name, _, _ = strings.Cut(name, forTheUsersOf)
	number, isQuery := strings.CutPrefix(name, "query ")
	return name == goalName || isQuery && strings.Trim(number, "0123456789") == ""
}

// QueryOf names the query whose users a goal is asked of, if it is asked of several sets.
func QueryOf(goal policy.Property) string {
	_, query, _ := strings.Cut(goal.Name, forTheUsersOf)
	return query
}

// perPopulation asks a property of each different set of users that p's queries have, and that has its
// subject. The policy's own users hold no roles, so for them it would always pass.
func perPopulation(property policy.Property, p *policy.Policy) (asked []policy.Property) {
	for _, group := range populations(p) {
		query, copied := p.Properties[group[0]], property
		if property.Subject.Scope == policy.OneUser && int(property.Subject.User) >= len(query.Users) {
			continue
		}
		copied.Name, copied.Users = property.Name+forTheUsersOf+query.Name, query.Users
		copied.Except = slices.DeleteFunc(slices.Clone(property.Except), func(u policy.UserID) bool { return int(u) >= len(query.Users) })
		if property.Position.Line == 0 {
			copied.Position = query.Position
		}
		asked = append(asked, copied)
	}
	if len(asked) == 1 {
		asked[0].Name = property.Name
	}
	return asked
}

// setUser makes the properties about one user. Those in the .policy language that are about somebody else
// stay as they are, and a goal is not asked of users who lack this one. Those from own on come from other files.
func (o *overrider) setUser(p *policy.Policy, name string, isGoal bool, own int) {
	subject, found := subjectNamed(p, name)
	if !found && !hasOwnUsers(p) {
		o.Find("--user", "user", name, slices.DeleteFunc(append(userNames(p.Users), newcomerNames(p)...), func(known string) bool { return known == "" }))
	}
	var kept []policy.Property
	changed := false
	for i, property := range p.Properties {
		if property.Users != nil {
			if subject, found = subjectNamed(p.For(property), name); !found && (isGoal || i >= own) {
				continue
			} else if !found {
				o.Refuse("--user names %q, but the users of %s are user0 to user%d", name, property.Name, len(property.Users)-1)
			}
		}
		included := property.Subject.Scope == policy.Anyone && (subject.Scope != policy.OneUser || property.Concerns(subject.User))
		if included || o.Format != FormatPolicy && i < own {
			property.Subject, property.Except = subject, nil
		}
		kept, changed = append(kept, property), changed || property.Subject == subject
	}
	switch {
	case len(kept) == 0 && len(p.Properties) > 0:
		o.Refuse("--user names %q, but no query has that user; a query's users are user0, user1 and so on", name)
	case !changed && len(kept) > 0:
		o.Refuse("--user has nothing to apply to, since every property is about somebody else; add --goal")
	}
	p.Properties = kept
}

func subjectNamed(p *policy.Policy, name string) (policy.Subject, bool) {
	if u := lex.IndexOf(userNames(p.Users), name); u >= 0 {
		return policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}, true
	}
	kind := lex.IndexOf(newcomerNames(p), name)
	return policy.Subject{Scope: policy.OneNewcomer, Newcomer: policy.NewcomerID(kind)}, kind >= 0 && p.Newcomers[kind].Name != ""
}

func (o *overrider) trust(p *policy.Policy, names []string) {
	if o.outsideAdmins {
		o.Refuse("--trust does not apply: the file's rules name no administrators")
	}
	var known []string
	if !hasOwnUsers(p) {
		known = userNames(p.Users)
	}
	for _, property := range p.Properties {
		known = append(known, userNames(property.Users)...)
	}
	trusted := map[string]bool{}
	for _, name := range names {
		if i := o.Find("--trust", "user", name, known); i >= 0 {
			trusted[known[i]] = true
		}
	}
	p.Users = withTrust(p.Users, trusted)
	for i := range p.Properties {
		p.Properties[i].Users = withTrust(p.Properties[i].Users, trusted)
	}
}

func withTrust(users []policy.User, trusted map[string]bool) []policy.User {
	users = slices.Clone(users)
	for i := range users {
		users[i].Trusted = users[i].Trusted || trusted[users[i].Name]
	}
	return users
}
