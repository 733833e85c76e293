package policy

import (
	"errors"
	"fmt"
	"slices"
)

// Validate checks that every index in p is in range and that the hierarchy has
// no cycle. A policy from a reader passes; one built by hand should be checked.
func (p *Policy) Validate() error {
	if err := p.validateDeclarations(); err != nil {
		return err
	}
	if edge, found := p.HierarchyCycle(); found {
		return fmt.Errorf("the hierarchy has a cycle through %s", Quote(p.Roles[edge.Senior]))
	}
	for i := range p.Rules {
		if !p.validRule(&p.Rules[i]) {
			return fmt.Errorf("rule %d refers to a role or permission that does not exist", i)
		}
	}
	for _, property := range p.Properties {
		if !p.validProperty(property) {
			return fmt.Errorf("property %q refers to a user, role or permission that does not exist", property.Name)
		}
		if len(property.Except) > 0 && (property.Subject.Scope != Anyone || !slices.IsSorted(property.Except)) {
			return fmt.Errorf("property %q has exceptions that are out of order, or is not about anyone", property.Name)
		}
	}
	return nil
}

// ValidateChange checks that every index in c is in range for p, once c's new names are added.
func (p *Policy) ValidateChange(c *Change) error {
	grown := *p
	grown.Roles = append(slices.Clip(p.Roles), c.NewRoles...)
	switch c.Edit {
	case AddRule, DeleteRule:
		if grown.validRule(&c.Rule) {
			return nil
		}
	case AddAssignment, DeleteAssignment:
		if grown.validRoles(c.Role) && c.User >= 0 && int(c.User) < len(p.Users)+len(c.NewUsers) {
			return nil
		}
	}
	return errors.New("the change refers to a user, role or permission that does not exist")
}

func (p *Policy) validateDeclarations() error {
	switch {
	case slices.ContainsFunc(p.Hierarchy, func(s Seniority) bool { return !p.validRoles(s.Senior, s.Junior) }):
		return errors.New("the hierarchy refers to a role that does not exist")
	case slices.ContainsFunc(p.Exclusive, func(e ExclusivePair) bool { return !p.validRoles(e.A, e.B) }):
		return errors.New("an exclusive pair refers to a role that does not exist")
	case slices.ContainsFunc(p.Permissions, func(x Permission) bool { return !p.validRoles(x.Roles...) }):
		return errors.New("a permission refers to a role that does not exist")
	case slices.ContainsFunc(p.Newcomers, func(n Newcomer) bool { return !p.validRoles(n.Roles...) }), !p.validUsers(p.Users):
		return errors.New("a user holds a role that does not exist")
	}
	return nil
}

func (p *Policy) validRoles(roles ...RoleID) bool {
	return !slices.ContainsFunc(roles, func(r RoleID) bool { return !inRange(r, p.Roles) })
}

func (p *Policy) validUsers(users []User) bool {
	return !slices.ContainsFunc(users, func(u User) bool { return !p.validRoles(u.Roles...) })
}

func (p *Policy) validRule(r *Rule) bool {
	return r.Action <= Revoke && p.validRoles(r.Target) && p.validCondition(r.Admin) && p.validCondition(r.Pre)
}

func (p *Policy) validProperty(property Property) bool {
	s := property.Subject
	subjectExists := s.Scope == Anyone && !slices.ContainsFunc(property.Except, func(u UserID) bool { return !inRange(u, p.For(property).Users) }) ||
		s.Scope == OneUser && inRange(s.User, p.For(property).Users) ||
		s.Scope == OneNewcomer && inRange(s.Newcomer, p.Newcomers)
	return subjectExists && property.Kind <= Always && p.validUsers(property.Users) && p.validCondition(property.Condition)
}

func (p *Policy) validCondition(c Condition) bool {
	switch c.Op {
	case OpAnd, OpOr:
		return !slices.ContainsFunc(c.Args, func(arg Condition) bool { return !p.validCondition(arg) })
	case OpMember, OpDirect:
		return p.validRoles(c.Role())
	case OpPermission:
		return inRange(c.Permission(), p.Permissions)
	}
	return false
}

// HierarchyCycle returns a declaration that closes a cycle in the hierarchy, if there is one.
func (p *Policy) HierarchyCycle() (Seniority, bool) {
	if len(p.Hierarchy) == 0 {
		return Seniority{}, false
	}
	const unseen, open, done = 0, 1, 2
	pending := make([][]Seniority, len(p.Roles))
	for _, s := range p.Hierarchy {
		pending[s.Senior] = append(pending[s.Senior], s)
	}
	state := make([]uint8, len(p.Roles))
	for _, s := range p.Hierarchy {
		for path := []RoleID{s.Senior}; len(path) > 0; {
			role := path[len(path)-1]
			if len(pending[role]) == 0 {
				state[role], path = done, path[:len(path)-1]
				continue
			}
			edge := pending[role][0]
			state[role], pending[role] = open, pending[role][1:]
			switch state[edge.Junior] {
			case open:
				return edge, true
			case unseen:
				path = append(path, edge.Junior)
			}
		}
	}
	return Seniority{}, false
}
