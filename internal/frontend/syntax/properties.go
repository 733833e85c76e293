package syntax

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// addProperties adds to p those of a file that holds nothing else. They are in the .policy language, whatever p's format is.
func (o *overrider) addProperties(p *policy.Policy, in *frontend.Input, lenient bool) {
	text, _ := in.Text()
	statements, err := lex.Properties(in.Name, text, grammar(), func(s *statement) bool { return s.Property != nil })
	if o.Err = cmp.Or(o.Err, err); o.Err != nil {
		return
	}
	o.Warnings = append(slices.Clip(o.Warnings), lex.TouchingComment(in.Name, text)...)
	r := propertyReader(o.Policy, in.Name)
	for _, property := range p.Properties {
		r.propertyNames[property.Name]++
	}
	for _, s := range statements {
		node := s.Property
		if lenient {
			node.Except = slices.DeleteFunc(node.Except, func(name lex.Name) bool { _, known := r.users.find(name.Text); return !known })
		}
		if property := r.resolve(node); r.err == nil {
			r.addNamed(property, node.Name)
		} else if lenient {
			r.err = nil
		}
		if o.Err = r.err; o.Err != nil {
			return
		}
	}
	r.nameProperties()
	for _, property := range r.policy.Properties {
		if hasOwnUsers(o.Policy) {
			p.Properties = append(p.Properties, perPopulation(property, o.Policy)...)
		} else {
			p.Properties = append(p.Properties, property)
		}
	}
}

// propertyReader knows every name of p. The users of queries are numbered alike, so the most that any has stand for them all.
func propertyReader(p *policy.Policy, file string) *policyReader {
	r, view := &policyReader{reader: readerFor(p, file, FormatPolicy)}, *p
	if view.File, view.Properties = file, nil; hasOwnUsers(p) {
		view.Users = slices.MaxFunc(p.Properties, func(a, b policy.Property) int { return len(a.Users) - len(b.Users) }).Users
	}
	r.policy = &view
	r.users.preload(userNames(view.Users))
	for kind, name := range newcomerNames(p) {
		if name != "" {
			r.newcomers[name] = policy.NewcomerID(kind)
		}
	}
	return r
}

// resolve fails on a name that the policy lacks, and forgets it again.
func (r *policyReader) resolve(node *propertyNode) policy.Property {
	property, p := r.propertyOf(node), r.policy
	r.roles.reportUndeclared(len(p.Roles))
	r.users.reportUndeclared(len(p.Users))
	r.permissions.reportUndeclared(len(p.Permissions))
	r.roles.truncate(len(p.Roles))
	r.users.truncate(len(p.Users))
	r.permissions.truncate(len(p.Permissions))
	return property
}
