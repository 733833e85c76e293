package syntax

import (
	"slices"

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
		o.setGoal(&p, flags.Goal)
	}
	if flags.User != "" {
		o.setUser(&p, flags.User, len(flags.Goal) > 0)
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

func (o *overrider) setGoal(p *policy.Policy, roles []string) {
	members := make([]policy.Condition, len(roles))
	for i, name := range roles {
		members[i] = policy.Member(policy.RoleID(o.Find("--goal", "role", name, p.Roles)))
	}
	goal := policy.Property{Name: goalName, Condition: policy.And(members...), Position: policy.Position{File: p.File}}
	if o.Format == FormatARBAC && len(p.Properties) == 1 {
		goal.Subject = p.Properties[0].Subject
	}
	if hasOwnUsers(p) {
		p.Properties = perPopulation(goal, p)
	} else {
		p.Properties = []policy.Property{goal}
	}
}

// perPopulation asks the goal of each different set of users that the queries
// have. The policy's own users hold no roles, so for them it would always pass.
func perPopulation(goal policy.Property, p *policy.Policy) (goals []policy.Property) {
	for _, group := range populations(p) {
		query := p.Properties[group[0]]
		goal.Name, goal.Users, goal.Position = goalName+" for the users of "+query.Name, query.Users, query.Position
		goals = append(goals, goal)
	}
	if len(goals) == 1 {
		goals[0].Name = goalName
	}
	return goals
}

// setUser makes the properties about one user. Those of a .policy file that
// name their own stay as they are, and a goal is not asked of users who lack this one.
func (o *overrider) setUser(p *policy.Policy, name string, isGoal bool) {
	subject, found := subjectNamed(p, name)
	if !found && !hasOwnUsers(p) {
		o.Find("--user", "user", name, slices.DeleteFunc(append(userNames(p.Users), newcomerNames(p)...), func(known string) bool { return known == "" }))
	}
	var kept []policy.Property
	changed := false
	for _, property := range p.Properties {
		if property.Users != nil {
			if subject, found = subjectNamed(p.For(property), name); !found && isGoal {
				continue
			} else if !found {
				o.Refuse("--user names %q, but the users of %s are user0 to user%d", name, property.Name, len(property.Users)-1)
			}
		}
		if o.Format != FormatPolicy || property.Subject.Scope == policy.Anyone {
			property.Subject = subject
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
