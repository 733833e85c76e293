package syntax

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// ChangeParser reads the changes to one policy, line by line. It numbers new
// names as the policy will, so every change that it returns must be applied, in order.
type ChangeParser struct {
	r        *reader
	ownUsers bool
}

// NewChangeParser starts from the policy as doc has it now. The name is for positions.
func NewChangeParser(doc *Document, name string) *ChangeParser {
	r := readerFor(doc.Policy, name, doc.Format)
	r.users.preload(userNames(doc.Policy.Users))
	return &ChangeParser{r: r, ownUsers: hasOwnUsers(doc.Policy)}
}

// ParseLine reads one change, or returns nil for a line that is blank or a
// comment. A line that fails leaves the parser as it was.
//
// A name that the policy lacks is an error if the policy is a .policy file.
// Otherwise it gets a warning and is in the change's NewRoles or NewUsers; an
// add introduces it, and a delete, which then deletes nothing, does not.
func (c *ChangeParser) ParseLine(number int, line string) (*policy.Change, []source.Warning, error) {
	r := c.r
	r.err, r.parts, r.pending, r.slab = nil, 0, r.pending[:0], nil
	if r.start(line, int32(number), lex.Lines); r.Kind == lex.End {
		return nil, nil, nil
	}
	roles, users, permissions := len(r.roles.list), len(r.users.list), len(r.permissions.list)
	change, adds := c.change()
	r.roles.reportUndeclared(roles)
	r.users.reportUndeclared(users)
	r.permissions.reportUndeclared(permissions)
	change.NewRoles = append(change.NewRoles, r.roles.list[roles:]...)
	change.NewUsers = append(change.NewUsers, r.users.list[users:]...)
	if r.err != nil || !adds {
		r.roles.truncate(roles)
		r.users.truncate(users)
		r.permissions.truncate(permissions)
	}
	warnings := r.warnings.take(r.policy.File)
	if r.err != nil {
		return nil, nil, r.err
	}
	return &change, warnings, nil
}

func (c *ChangeParser) change() (change policy.Change, adds bool) {
	r := c.r
	if adds = r.acceptKeyword("add"); !adds {
		r.expectKeyword("delete", `"add" or "delete"`)
	}
	ruleEdit, assignmentEdit := policy.DeleteRule, policy.DeleteAssignment
	if adds {
		ruleEdit, assignmentEdit = policy.AddRule, policy.AddAssignment
	}
	switch {
	case r.Is("can_assign"), r.Is("can_revoke"):
		change = policy.Change{Edit: ruleEdit, Rule: r.rule()}
	case r.acceptKeyword("ca"):
		change = policy.Change{Edit: ruleEdit, Rule: r.ruleTuple(policy.Assign)}
	case r.acceptKeyword("cr"):
		change = policy.Change{Edit: ruleEdit, Rule: r.ruleTuple(policy.Revoke)}
	case r.Is("ua"), r.Is("user"):
		a := c.assignment()
		change = policy.Change{Edit: assignmentEdit, User: a.user, Role: a.role}
	default:
		r.expected("can_assign, can_revoke, user, CA, CR or UA")
	}
	r.accept(';')
	if r.accept(lex.Newline); r.Kind != lex.End {
		r.expected("the end of the line, which holds one rule or one assignment")
	}
	return change, adds
}

func (c *ChangeParser) assignment() (a assignment) {
	r := c.r
	if c.ownUsers {
		r.failAt(r.Position(), "the queries of this policy have users of their own, whose roles a change cannot edit")
	}
	if r.acceptKeyword("ua") {
		return r.assignmentTuple()
	}
	r.Next()
	a.user = r.users.read()
	r.expect(':', `":" and a role`)
	a.role = r.role()
	return a
}

// ChangeText writes a change in the .policy notation. The policy is the one
// that the change is made to, just before or just after.
func ChangeText(p *policy.Policy, c *policy.Change) string {
	grown := *p
	grown.Roles = append(slices.Clip(p.Roles), c.NewRoles...)
	verb := "add "
	if c.Edit == policy.DeleteRule || c.Edit == policy.DeleteAssignment {
		verb = "delete "
	}
	if c.Edit == policy.AddRule || c.Edit == policy.DeleteRule {
		return verb + grown.RuleText(&c.Rule)
	}
	var user string
	if nth := int(c.User) - len(p.Users); nth >= 0 {
		user = c.NewUsers[nth]
	} else {
		user = p.Users[c.User].Name
	}
	return verb + "user " + policy.Quote(user) + ": " + policy.Quote(grown.Roles[c.Role])
}
