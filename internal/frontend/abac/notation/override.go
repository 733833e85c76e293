package notation

import (
	"cmp"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// Override returns a copy of p with the flags applied. Each part of the goal is a condition, or
// ATTRIBUTE=VALUE or groups=GROUP for what is had effectively, and nobody may meet them all. With no AdminRoles, every role acts.
func Override(p *abac.Policy, flags frontend.Overrides) (*abac.Policy, error) {
	o := overrider{p.Clone(), lex.Flags{File: p.File}}
	if len(flags.Trust) > 0 {
		o.Refuse("--trust does not apply to an attribute policy, whose users never act; --admin-roles says which roles do")
	}
	if flags.Newcomers {
		o.Refuse("--newcomers does not apply to an attribute policy; users have no bearing on each other, so declare one who holds nothing")
	}
	if len(flags.Goal) > 0 {
		o.setGoal(flags)
	}
	for _, in := range flags.Properties {
		o.addProperties(in, flags.Lenient)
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

func (o *overrider) setGoal(flags frontend.Overrides) {
	known := make([]string, len(o.Items))
	for item, name := range o.Items {
		known[item] = o.Attributes[o.AttributeOf(abac.Item(item))].Name + "=" + name
	}
	text := flags.GoalText(func(part string) (string, bool) {
		item := lex.IndexOf(known, part)
		if item < 0 {
			return "", false
		} else if slices.Contains(known[item+1:], known[item]) {
			o.Refuse("the goal names %q, which can be read in two ways; write it as a condition", part)
		}
		return o.ConditionText(abac.Has(abac.Item(item), true)), true
	})
	s, r := lex.NewScanner(o.Policy.File, text, 1, lex.Lines), newResolver(o.Policy)
	parsed, err := goalGrammar().Parse(&s)
	if err != nil || s.Kind != lex.End || lex.HasComment(text) {
		o.RefuseGoal(flags.Goal, err, known)
		return
	}
	parts := make([]abac.Condition, len(parsed.Conditions))
	for i := range parts {
		parts[i] = r.condition(&parsed.Conditions[i], false)
	}
	if located, failed := errors.AsType[*source.Error](r.err); failed {
		o.Refuse("in the goal, %s", located.Message)
	} else if len(o.Users) == 0 {
		o.Refuse("no user is declared, so the goal is about nobody")
	}
	o.Properties = []abac.Property{{Name: "goal", Condition: abac.Join(abac.OpAnd, parts...), Position: policy.Position{File: o.Policy.File}}}
}

// addProperties adds those of a file that holds nothing else.
func (o *overrider) addProperties(in *frontend.Input, lenient bool) {
	text, _ := in.Text()
	statements, err := lex.Properties(in.Name, text, grammar(), func(s *statement) bool { return s.Property != nil })
	r := reader{resolver: newResolver(o.Policy), propertyNames: map[string]int{}}
	for _, property := range o.Properties {
		r.propertyNames[property.Name]++
	}
	for i := 0; i < len(statements) && r.err == nil; i++ {
		if node := statements[i].Property; lenient {
			node.Except = slices.DeleteFunc(node.Except, func(name lex.Name) bool { _, known := r.users.places[name.Text]; return !known })
		}
		if property := r.property(statements[i]); r.err == nil {
			r.addProperty(property, statements[i].Property.Name)
		} else if lenient {
			r.err = nil
		}
	}
	if o.Err = cmp.Or(o.Err, err, r.err); o.Err == nil {
		r.nameProperties()
	}
}

// setUser makes the properties that speak of anyone speak of one user.
func (o *overrider) setUser(name string) {
	u := o.Find("--user", "user", name, lex.Texts(o.Users, func(u abac.User) string { return u.Name }))
	applies := len(o.Properties) == 0
	for i := range o.Properties {
		if property := &o.Properties[i]; property.Concerns(policy.UserID(u)) {
			property.Subject, property.Except, applies = policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}, nil, true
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
