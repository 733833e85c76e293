package notation

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// Override returns a copy of p with the flags applied. Each part of the goal is
// ATTRIBUTE=VALUE or groups=GROUP, and nobody may effectively have them all. With no AdminRoles, every role acts.
func Override(p *abac.Policy, flags frontend.Overrides) (*abac.Policy, error) {
	o := overrider{p.Clone(), lex.Flags{File: p.File}}
	if len(flags.Trust) > 0 {
		o.Refuse("--trust does not apply to an attribute policy, whose users never act; --admin-roles says which roles do")
	}
	if flags.Newcomers {
		o.Refuse("--newcomers does not apply to an attribute policy; users have no bearing on each other, so declare one who holds nothing")
	}
	if len(flags.Goal) > 0 {
		o.setGoal(flags.Goal)
	}
	if flags.User != "" {
		o.setUser(flags.User)
	}
	if len(flags.AdminRoles) > 0 {
		o.setAdminRoles(flags.AdminRoles)
	}
	if o.Err != nil {
		return nil, o.Err
	}
	return o.Policy, nil
}

type overrider struct {
	*abac.Policy
	lex.Flags
}

func (o *overrider) setGoal(parts []string) {
	known := make([]string, len(o.Items))
	for item, name := range o.Items {
		known[item] = o.Attributes[o.AttributeOf(abac.Item(item))].Name + "=" + name
	}
	tests := make([]abac.Condition, len(parts))
	for i, part := range parts {
		item := o.Find("--goal", "ATTRIBUTE=VALUE or groups=GROUP", part, known)
		if item >= 0 && slices.Contains(known[item+1:], known[item]) {
			o.Refuse("--goal names %q, which can be read in two ways; state the property in the file", part)
		}
		tests[i] = abac.Has(abac.Item(item), true)
	}
	if len(o.Users) == 0 {
		o.Refuse("no user is declared, so --goal is about nobody")
	}
	o.Properties = []abac.Property{{Name: "goal", Condition: abac.Join(abac.OpAnd, tests...), Position: policy.Position{File: o.Policy.File}}}
}

// setUser makes the properties that speak of anyone speak of one user.
func (o *overrider) setUser(name string) {
	u := o.Find("--user", "user", name, lex.Texts(o.Users, func(u abac.User) string { return u.Name }))
	applies := len(o.Properties) == 0
	for i := range o.Properties {
		if property := &o.Properties[i]; property.Concerns(policy.UserID(u)) {
			property.Subject, applies = policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}, true
		}
	}
	if !applies {
		o.Refuse("--user has nothing to apply to, since every property is about somebody else; add --goal")
	}
}

func (o *overrider) setAdminRoles(names []string) {
	known := lex.Texts(o.Rules, func(r abac.Rule) string { return r.Admin })
	o.AdminRoles = nil
	for _, name := range names {
		if i := o.Find("--admin-roles", "administrative role", name, known); i >= 0 {
			o.AdminRoles = append(o.AdminRoles, known[i])
		}
	}
}
