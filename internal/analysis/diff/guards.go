package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/policy"
)

// BrokenGuard reports whether the old property held, and the new version, which has dropped or edited it, breaks it.
func (p Property) BrokenGuard() bool {
	return p.Guard != nil && p.Guard.Status() == policy.Violated && p.Before.Status() == policy.Holds
}

// UndecidedGuard reports whether it is unknown if that is so.
func (p Property) UndecidedGuard() bool {
	return p.Guard != nil && p.Guard.Status() != policy.Holds && !p.BrokenGuard()
}

// now is the old property in the new version's terms, if it can be asked there and is one that has violators.
func (p Property) now() *policy.Property {
	switch {
	case p.Before == nil || p.Before.Property.Kind == policy.Possible || p.Before.Property.Subject.Scope != policy.Anyone:
		return nil
	case p.After != nil && !p.Edited:
		return new(p.After.Property)
	case p.adopted != nil:
		return new(*p.adopted)
	}
	return nil
}

// watched is [Property.now] for a property that may have been violated, and may still be.
func (p Property) watched() *policy.Property {
	if now := p.now(); now != nil && p.Before.Status() != policy.Holds && (p.adopted != nil || p.After.Status() != policy.Holds) {
		return now
	}
	return nil
}

// undecidedViolators reports whether it is unknown if the property was violated, and so whether its violators count as new.
func (p Property) undecidedViolators() bool {
	return p.watched() != nil && p.Before.Verdict == policy.Unknown
}

// adopt gives the new version each old property that it has dropped or edited.
func (p *alignment) adopt(properties []Property) error {
	var owners []*Property
	var old []policy.Property
	for i := range properties {
		if pair := &properties[i]; pair.Before != nil && (pair.After == nil || pair.Edited) {
			if property, exists := p.aboutNewPeople(pair.Before.Property); exists {
				owners, old = append(owners, pair), append(old, property)
			}
		}
	}
	if len(old) == 0 {
		return nil
	}
	adopted, err := p.restate(old)
	for i := range adopted {
		owners[i].adopted = &adopted[i]
	}
	return err
}

// aboutNewPeople numbers a property's people as the new version does, and reports false if its subject is gone.
func (p *alignment) aboutNewPeople(property policy.Property) (policy.Property, bool) {
	counterpart := func(u policy.UserID) policy.UserID { return p.after.users[p.before.people[u]] }
	subject := &property.Subject
	if subject.Scope == policy.OneNewcomer {
		u := counterpart(policy.UserID(len(p.before.policy.Users) + int(subject.Newcomer)))
		if subject.Newcomer = policy.NewcomerID(int(u) - len(p.after.policy.Users)); u == absent {
			return property, false
		}
	}
	if property.Users != nil {
		property.Users = mapped(property.Users, func(u policy.User) policy.User {
			u = p.before.user(u)
			u.Roles = slices.DeleteFunc(u.Roles, func(r policy.RoleID) bool { return int(r) >= len(p.after.roles) })
			return u
		})
		return property, true
	}
	if subject.Scope == policy.OneUser {
		subject.User = counterpart(subject.User)
	}
	property.Except = slices.DeleteFunc(mapped(property.Except, counterpart), func(u policy.UserID) bool { return u == absent })
	slices.Sort(property.Except)
	return property, subject.User != absent
}

// restate puts conditions into the new version's terms. A translation does that for itself, and the new side then has its document.
func (p *alignment) restate(properties []policy.Property) ([]policy.Property, error) {
	if now := &p.after.written; now.Translation != nil && p.before.written.Translation != nil {
		doc, err := now.Translation.Adopt(p.before.written.Translation, properties)
		if err != nil {
			return nil, err
		} else if doc != nil {
			now.Document = *doc
			return doc.Policy.Properties[len(doc.Policy.Properties)-len(properties):], nil
		}
	}
	for i := range properties {
		properties[i].Condition = p.after.declared(p.before.condition(properties[i].Condition))
	}
	return properties, nil
}

// declared makes false each test of something that the new version, whose own names come first in the alignment, lacks.
func (s *side) declared(c policy.Condition) policy.Condition {
	switch {
	case !c.IsAtom():
		c.Args = mapped(c.Args, s.declared)
	case c.Op == policy.OpPermission && int(c.Permission()) >= len(s.permissions), c.Op != policy.OpPermission && int(c.Role()) >= len(s.roles):
		return policy.Condition{Negated: !c.Negated}
	}
	return c
}

// checkGuards asks the new version each adopted property that was not violated.
func (p *alignment) checkGuards(ctx context.Context, properties []Property, options analysis.Options) error {
	doc := &p.after.written.Document
	asked := *doc.Policy
	asked.Properties = nil
	var owners []*Property
	for i := range properties {
		switch pair := &properties[i]; {
		case pair.Before == nil || pair.Before.Status() == policy.Violated:
		case pair.adopted != nil:
			owners, asked.Properties = append(owners, pair), append(asked.Properties, *pair.adopted)
		case (pair.After == nil || pair.Edited) && pair.Before.Property.Kind == policy.Possible:
			pair.Guard, pair.GuardCauses = p.withoutSubject(pair.Before)
		}
	}
	results, err := analysis.Check(ctx, &asked, options.For(doc))
	for i := range results {
		owners[i].Guard, owners[i].GuardCauses = &results[i], p.causesOfChange(owners[i].Before, &results[i])
	}
	return err
}

// withoutSubject is the answer for a possible property whose subject is gone, and so can reach nothing.
func (p *alignment) withoutSubject(old *analysis.Result) (*analysis.Result, []Cause) {
	subject, cause := old.Property.Subject, Cause{Kind: PersonCause}
	if cause.Newcomer = subject.Scope == policy.OneNewcomer; cause.Newcomer {
		cause.Text = old.Policy.Newcomers[subject.Newcomer].Name
	} else {
		cause.Text = old.Policy.Users[subject.User].Name
	}
	nobody := policy.Property{Name: old.Property.Name, Kind: policy.Possible, Condition: policy.False()}
	return &analysis.Result{Policy: p.after.written.Policy, Property: nobody, Verdict: policy.Unreachable, Engine: "diff", Checked: true}, []Cause{cause}
}
