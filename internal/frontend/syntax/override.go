package syntax

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// goalName names the property of an .arbac file and of --goal.
const goalName = "goal"

// Override replaces d.Policy with a copy that the overrides have changed. A
// name that the policy lacks is an error, after which d is as it was.
func (d *Document) Override(o frontend.Overrides) error {
	p := *d.Policy
	p.Properties = slices.Clone(p.Properties)
	if len(o.Goal) > 0 {
		if err := d.setGoal(&p, o.Goal); err != nil {
			return err
		}
	}
	if o.User != "" {
		if err := d.setUser(&p, o.User, len(o.Goal) > 0); err != nil {
			return err
		}
	}
	if len(o.Trust) > 0 {
		if err := d.trust(&p, o.Trust); err != nil {
			return err
		}
	}
	if o.Newcomers && !slices.ContainsFunc(p.Newcomers, func(kind policy.Newcomer) bool { return len(kind.Roles) == 0 }) {
		p.Newcomers = append(slices.Clip(p.Newcomers), policy.Newcomer{})
	}
	d.Policy = &p
	return nil
}

func (d *Document) errorf(format string, args ...any) error {
	return source.Errorf(policy.Position{File: d.Policy.File}, format, args...)
}

func (d *Document) unknown(flag, noun, name string, known []string) error {
	return d.errorf("%s names %q, which is no %s of the policy%s", flag, name, noun, source.DidYouMean(name, known))
}

// indexOf finds a name from the command line, where spaces round it are most likely not part of it.
func indexOf(known []string, name string) int {
	if i := slices.Index(known, name); i >= 0 {
		return i
	}
	return slices.Index(known, lex.Canonical(strings.TrimSpace(name)))
}

func (d *Document) setGoal(p *policy.Policy, roles []string) error {
	members := make([]policy.Condition, len(roles))
	for i, name := range roles {
		id := indexOf(p.Roles, name)
		if id < 0 {
			return d.unknown("--goal", "role", name, p.Roles)
		}
		members[i] = policy.Member(policy.RoleID(id))
	}
	goal := policy.Property{Name: goalName, Condition: policy.And(members...), Position: policy.Position{File: p.File}}
	if d.Format == FormatARBAC && len(p.Properties) == 1 {
		goal.Subject = p.Properties[0].Subject
	}
	if hasOwnUsers(p) {
		p.Properties = perPopulation(goal, p)
	} else {
		p.Properties = []policy.Property{goal}
	}
	return nil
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
func (d *Document) setUser(p *policy.Policy, name string, isGoal bool) error {
	subject, found := subjectNamed(p, name)
	if !found && !hasOwnUsers(p) {
		return d.unknown("--user", "user", name, append(userNames(p.Users), newcomerNames(p)...))
	}
	var kept []policy.Property
	changed := false
	for _, property := range p.Properties {
		if property.Users != nil {
			if subject, found = subjectNamed(p.For(property), name); !found && isGoal {
				continue
			} else if !found {
				return d.errorf("--user names %q, but the users of %s are user0 to user%d", name, property.Name, len(property.Users)-1)
			}
		}
		if d.Format != FormatPolicy || property.Subject.Scope == policy.Anyone {
			property.Subject = subject
		}
		kept, changed = append(kept, property), changed || property.Subject == subject
	}
	switch {
	case len(kept) == 0 && len(p.Properties) > 0:
		return d.errorf("--user names %q, but no query has that user; a query's users are user0, user1 and so on", name)
	case !changed && len(kept) > 0:
		return d.errorf("--user has nothing to apply to, since every property is about somebody else; add --goal")
	}
	p.Properties = kept
	return nil
}

func subjectNamed(p *policy.Policy, name string) (policy.Subject, bool) {
	if u := indexOf(userNames(p.Users), name); u >= 0 {
		return policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}, true
	}
	kind := indexOf(newcomerNames(p), name)
	return policy.Subject{Scope: policy.OneNewcomer, Newcomer: policy.NewcomerID(kind)}, kind >= 0 && p.Newcomers[kind].Name != ""
}

func (d *Document) trust(p *policy.Policy, names []string) error {
	if d.outsideAdmins {
		return d.errorf("--trust does not apply: the file's rules name no administrators")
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
		i := indexOf(known, name)
		if i < 0 {
			return d.unknown("--trust", "user", name, known)
		}
		trusted[known[i]] = true
	}
	p.Users = withTrust(p.Users, trusted)
	for i := range p.Properties {
		p.Properties[i].Users = withTrust(p.Properties[i].Users, trusted)
	}
	return nil
}

func withTrust(users []policy.User, trusted map[string]bool) []policy.User {
	users = slices.Clone(users)
	for i := range users {
		users[i].Trusted = users[i].Trusted || trusted[users[i].Name]
	}
	return users
}
