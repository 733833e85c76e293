package asroles

import (
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/notation"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// ChangeParser starts reading changes to p, which is t.Policy or a later state
// of it. The name is for messages. A line gives the changes to make to p, in order, and none when it is blank.
func (t *Translation) ChangeParser(p *policy.Policy, name string) frontend.ChangeParser {
	parser, b := notation.NewChangeParser(t.Source, name), t.newBuilder(p.Roles)
	return func(number int, line string) ([]policy.Change, []source.Warning, error) {
		change, err := parser.ParseLine(number, line)
		switch {
		case change == nil:
			return nil, nil, err
		case change.Rule == nil:
			return t.holdingChanges(change), nil, nil
		case t.size(&change.Rule.Pre, change.Rule.OnGroup) > maxSize:
			return nil, nil, tooLarge(change.Rule.Position)
		}
		var warnings []source.Warning
		if !t.Source.Acts(change.Rule) {
			message := abac.Quote(change.Rule.Admin) + " is not among the --admin-roles, so its rules are never used"
			warnings = append(warnings, source.Warning{Position: change.Rule.Position, Message: message})
		}
		return b.ruleChanges(change.Rule, change.Deletes), warnings, nil
	}
}

// holdingChanges changes a group's value in every user's copy of it.
func (t *Translation) holdingChanges(c *abac.Change) (changes []policy.Change) {
	edit, first, end := policy.AddAssignment, c.User, c.User+1
	if c.Deletes {
		edit = policy.DeleteAssignment
	}
	if c.Holder != abac.TheUser {
		first, end = 0, policy.UserID(len(t.Source.Users))
	}
	for u := first; u < end; u++ {
		for _, item := range c.Items {
			changes = append(changes, policy.Change{Edit: edit, User: u, Role: policy.RoleID(t.Source.Fact(c.Holder, item))})
		}
	}
	return changes
}

func (b *builder) ruleChanges(rule *abac.Rule, deletes bool) (changes []policy.Change) {
	declared, edit := len(b.roles), policy.DeleteRule
	if !deletes {
		edit = policy.AddRule
		b.sources.add(rule)
	}
	for _, h := range b.Source.Holders(rule.Effect) {
		change := policy.Change{Edit: edit, Rule: b.rule(rule, h)}
		// The first add declares a new administrative role. A delete finds nothing, and so declares nothing.
		if len(b.roles) > declared && (deletes || len(changes) == 0) {
			change.NewRoles = []string{b.roles[declared]}
		}
		changes = append(changes, change)
	}
	if deletes && len(b.roles) > declared {
		delete(b.admins, rule.Admin)
		b.roles = b.roles[:declared]
	}
	return changes
}
