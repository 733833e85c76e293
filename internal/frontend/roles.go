package frontend

import (
	"strings"

	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Roles is the [Language] of users and roles, but for reading changes. Its runs have one step for each step of the trace.
type Roles struct{}

// Claim states a property as the .policy language does.
func (Roles) Claim(p *policy.Policy, property policy.Property) string {
	return property.Kind.String() + ": " + ClaimText(p, property)
}

// ClaimText is the part of a property after its name, in the .policy language.
func ClaimText(p *policy.Policy, property policy.Property) string {
	subject := "anyone"
	switch property.Subject.Scope {
	case policy.OneUser:
		subject = policy.Quote(p.Users[property.Subject.User].Name)
	case policy.OneNewcomer:
		subject = "newcomer"
		if kind := p.Newcomers[property.Subject.Newcomer].Name; kind != "" {
			subject += " " + policy.Quote(kind)
		}
	case policy.Anyone:
		names, users := make([]string, len(property.Except)), p.For(property).Users
		for i, u := range property.Except {
			names[i] = policy.Quote(users[u].Name)
		}
		if len(names) > 0 {
			subject += " except " + strings.Join(names, ", ")
		}
	}
	if property.Alone {
		subject += " alone"
	}
	return subject + " has " + p.ConditionText(property.Condition)
}

// Rule writes a rule in the .policy language.
func (Roles) Rule(p *policy.Policy, rule *policy.Rule) string { return p.RuleText(rule) }

// Role quotes the role's name.
func (Roles) Role(p *policy.Policy, role policy.RoleID) string { return policy.Quote(p.Roles[role]) }

// Caveats has none.
func (Roles) Caveats(*policy.Policy) []string { return nil }

// Goals lists the membership of each role, and then each permission.
func (Roles) Goals(p, _ *policy.Policy) []Goal {
	goals := make([]Goal, 0, len(p.Roles)+len(p.Permissions))
	for r, name := range p.Roles {
		goals = append(goals, Goal{Role, name, policy.Member(policy.RoleID(r))})
	}
	for i, permission := range p.Permissions {
		goals = append(goals, Goal{Permission, permission.Name, policy.Permitted(policy.PermissionID(i))})
	}
	return goals
}

// Run puts a trace into words.
func (Roles) Run(p *policy.Policy, property policy.Property, trace *policy.Trace) *Run {
	t := runBuilder{policy: p, meaning: policy.NewMeaning(p), trace: trace, parties: map[policy.UserID]*Party{}, acts: map[policy.RuleID]*Act{}}
	t.run.Steps = make([]Step, len(trace.Steps))
	for i, step := range trace.Steps {
		t.run.Steps[i] = Step{Admin: t.party(step.Admin), Target: t.party(step.User), Act: t.act(step.Rule)}
	}
	t.run.Witness = t.party(trace.Witness)
	if property.Kind == policy.Always {
		t.run.Ending = t.run.Witness.Text + " does not meet " + p.ConditionText(property.Condition)
	} else {
		t.run.Ending = t.run.Witness.Text + " has " + p.ConditionText(property.Condition)
	}
	t.describeStart(property)
	if len(p.Hierarchy)+len(p.Permissions) > 0 {
		t.describeGrounds(property)
	}
	return &t.run
}

// runBuilder words each user and each rule once, however often a long trace uses them.
type runBuilder struct {
	policy  *policy.Policy
	meaning *policy.Meaning
	trace   *policy.Trace
	run     Run
	parties map[policy.UserID]*Party
	acts    map[policy.RuleID]*Act
}

func (t *runBuilder) party(u policy.UserID) *Party {
	if party, met := t.parties[u]; met {
		return party
	}
	person := t.policy.Person(t.trace, u)
	party := &Party{Field: Field{"user", person.Name}, Text: policy.Quote(person.Name)}
	if int(u) >= len(t.policy.Users) {
		party.Joins, party.Text = true, printable.String(person.Name)
		for _, role := range person.Roles {
			party.JoinsWith = append(party.JoinsWith, t.policy.Roles[role])
		}
	}
	t.parties[u], t.run.Parties = party, append(t.run.Parties, party)
	return party
}

func (t *runBuilder) act(id policy.RuleID) *Act {
	if act, met := t.acts[id]; met {
		return act
	}
	rule := &t.policy.Rules[id]
	role := t.policy.Roles[rule.Target]
	t.acts[id] = &Act{
		Action:   rule.Action.String(),
		Details:  []Field{{"role", role}},
		Gives:    rule.Action == policy.Assign,
		Thing:    policy.Quote(role),
		Rule:     t.policy.RuleText(rule),
		Position: rule.Position,
	}
	return t.acts[id]
}

// describeStart lists each party's first roles, leaving out those that neither the goal nor a rule of the run looks at.
func (t *runBuilder) describeStart(property policy.Property) {
	matters, expanded := make([]bool, len(t.policy.Roles)), make([]bool, len(t.policy.Roles))
	var member func(policy.RoleID)
	member = func(role policy.RoleID) {
		if !expanded[role] {
			matters[role], expanded[role] = true, true
			for _, senior := range t.meaning.ImmediateSeniors(role) {
				member(senior)
			}
		}
	}
	mention := func(atom policy.Condition) {
		switch atom.Op {
		case policy.OpPermission:
			for _, role := range t.policy.Permissions[atom.Permission()].Roles {
				member(role)
			}
		case policy.OpMember:
			member(atom.Role())
		default:
			matters[atom.Role()] = true
		}
	}
	property.Condition.Atoms(mention)
	for id := range t.acts {
		rule := &t.policy.Rules[id]
		rule.Admin.Atoms(mention)
		rule.Pre.Atoms(mention)
		matters[rule.Target] = true
	}
	for u, party := range t.parties {
		for _, role := range t.policy.Person(t.trace, u).Roles {
			if matters[role] {
				party.Holds = append(party.Holds, policy.Quote(t.policy.Roles[role]))
			}
		}
	}
}
