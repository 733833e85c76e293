package separate

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// sketch is a policy with a fixed administrator and a goal about one other user.
// Its rules read "p !n > target" for can_assign, and "revoke target" for can_revoke.
type sketch struct{ *policy.Policy }

func newSketch(held, goal string, rules ...string) sketch {
	s := sketch{&policy.Policy{}}
	s.Users = []policy.User{{Name: "root", Roles: []policy.RoleID{s.role("Admin")}}, {Name: "u"}}
	for name := range strings.FieldsSeq(held) {
		s.Users[1].Roles = append(s.Users[1].Roles, s.role(name))
	}
	for _, text := range rules {
		s.Rules = append(s.Rules, s.rule(text))
	}
	s.Properties = []policy.Property{{Subject: policy.Subject{Scope: policy.OneUser, User: 1}, Condition: s.condition(goal)}}
	return s
}

func (s sketch) role(name string) policy.RoleID {
	if !slices.Contains(s.Roles, name) {
		s.Roles = append(s.Roles, name)
	}
	return policy.RoleID(slices.Index(s.Roles, name))
}

func (s sketch) condition(text string) policy.Condition {
	var parts []policy.Condition
	for word := range strings.FieldsSeq(text) {
		name, negated := strings.CutPrefix(word, "!")
		part := policy.Member(s.role(name))
		part.Negated = negated
		parts = append(parts, part)
	}
	return policy.And(parts...)
}

func (s sketch) rule(text string) policy.Rule {
	admin := policy.Member(s.role("Admin"))
	if target, revokes := strings.CutPrefix(text, "revoke "); revokes {
		return policy.Rule{Action: policy.Revoke, Admin: admin, Target: s.role(target)}
	}
	pre, target, _ := strings.Cut(text, "> ")
	return policy.Rule{Admin: admin, Pre: s.condition(pre), Target: s.role(target)}
}

func (s sketch) add(text string) policy.Change {
	return policy.Change{Edit: policy.AddRule, Rule: s.rule(text)}
}

func (s sketch) delete(text string) policy.Change {
	return policy.Change{Edit: policy.DeleteRule, Rule: s.rule(text)}
}
