package notation

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/policy"
)

// Override returns a copy of p with the flags applied. Each part of the goal is
// ATTRIBUTE=VALUE or groups=GROUP, and nobody may effectively have them all. With no AdminRoles, every role acts.
func Override(p *abac.Policy, flags frontend.Overrides) (*abac.Policy, error) {
	o := overrider{Policy: p.Clone(), at: policy.Position{File: p.File}}
	if len(flags.Trust) > 0 {
		o.fail(o.at, "--trust does not apply to an attribute policy, whose users never act; --admin-roles says which roles do")
	}
	if flags.Newcomers {
		o.fail(o.at, "--newcomers does not apply to an attribute policy; users have no bearing on each other, so declare one who holds nothing")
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
	if o.err != nil {
		return nil, o.err
	}
	return o.Policy, nil
}

type overrider struct {
	*abac.Policy
	firstError
	at policy.Position
}

// find looks up a name from the command line, where spaces round it are most likely not part of it.
func (o *overrider) find(flag, what, name string, known []string) (int, bool) {
	for _, spelling := range [...]string{name, strings.TrimSpace(name)} {
		if i := slices.Index(known, spelling); i >= 0 {
			return i, true
		}
	}
	o.fail(o.at, "%s names %q, which is no %s of the policy%s", flag, name, what, source.DidYouMean(name, known))
	return 0, false
}

func (o *overrider) setGoal(parts []string) {
	known := make([]string, len(o.Items))
	for item, name := range o.Items {
		known[item] = o.Attributes[o.AttributeOf(abac.Item(item))].Name + "=" + name
	}
	tests := make([]abac.Condition, len(parts))
	for i, part := range parts {
		item, found := o.find("--goal", "ATTRIBUTE=VALUE or groups=GROUP", part, known)
		if found && slices.Contains(known[item+1:], known[item]) {
			o.fail(o.at, "--goal names %q, which can be read in two ways; state the property in the file", part)
		}
		tests[i] = abac.Has(abac.Item(item), true)
	}
	if len(o.Users) == 0 {
		o.fail(o.at, "no user is declared, so --goal is about nobody")
	}
	o.Properties = []abac.Property{{Name: "goal", Condition: abac.Join(abac.OpAnd, tests...), Position: o.at}}
}

// setUser makes the properties that speak of anyone speak of one user.
func (o *overrider) setUser(name string) {
	u, _ := o.find("--user", "user", name, userNames(o.Policy))
	applies := len(o.Properties) == 0
	for i := range o.Properties {
		if property := &o.Properties[i]; property.Concerns(policy.UserID(u)) {
			property.Subject, applies = policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}, true
		}
	}
	if !applies {
		o.fail(o.at, "--user has nothing to apply to, since every property is about somebody else; add --goal")
	}
}

func (o *overrider) setAdminRoles(names []string) {
	known := make([]string, len(o.Rules))
	for i := range o.Rules {
		known[i] = o.Rules[i].Admin
	}
	o.AdminRoles = nil
	for _, name := range names {
		if i, found := o.find("--admin-roles", "administrative role", name, known); found {
			o.AdminRoles = append(o.AdminRoles, known[i])
		}
	}
}
