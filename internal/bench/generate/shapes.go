package generate

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Shape is a family of policies that are small enough for exhaustive search.
type Shape uint8

// The shapes.
const (
	// Separate has conjunctive rules, an administrator who never changes, and a goal about one user.
	Separate Shape = iota
	// Shared has conjunctive rules and a few users, who gain and lose administrative roles.
	Shared
	// Crowd is Shared with fewer roles and several users who start alike.
	Crowd
	// Rich uses every feature of the language.
	Rich
	// Tangled has one or two users and conditions too large to multiply out.
	Tangled
	// Irrevocable is Separate with no can_revoke.
	Irrevocable
	// Knotty has one user, many negative conditions and a large goal, so that pairs of roles seldom explain its verdict.
	Knotty
	// Choices has one user, who makes irrevocable choices in the right order.
	Choices
	// Offices has a few users for a few exclusive offices, whose holders administer.
	Offices
	// Planted has a long run planted through some features of the language, and is then mutated.
	Planted
	// Panels has a few users, who differ in what they qualify for, and duties that clash in pairs and whose holders administer.
	// It is in none of the lists below, since a few random changes make it too large for exhaustive search.
	Panels
)

// AllShapes lists the quick shapes and the hard ones.
func AllShapes() []Shape { return append(Shapes(), HardShapes()...) }

// HardShapes lists the shapes that take real search, and more time.
func HardShapes() []Shape { return []Shape{Knotty, Choices, Offices} }

// Shapes lists the quick shapes, which between them use every feature.
func Shapes() []Shape { return append(TinyShapes(), Planted) }

// TinyShapes lists those with at most 8 roles and 4 users, for tests that go through every role set.
func TinyShapes() []Shape { return []Shape{Separate, Shared, Crowd, Rich, Tangled, Irrevocable} }

func (s Shape) String() string {
	return [...]string{"separate", "shared", "crowd", "rich", "tangled", "irrevocable", "knotty", "choices", "offices", "planted", "panels"}[s]
}

// Source draws a policy, and then changes to it.
type Source struct {
	rng
	shape       Shape
	roles       int
	permissions int
	planted     *planter // of the last policy, if the shape is Planted
}

// NewSource returns a source that gives the same policy and changes for the same seed.
func NewSource(shape Shape, seed uint64) *Source {
	return &Source{rng: newRNG(seed, uint64(shape)), shape: shape}
}

// Small returns a policy with one property, whose goal is reachable about half the time.
func Small(shape Shape, seed uint64) *policy.Policy { return NewSource(shape, seed).Policy() }

func (s *Source) role() policy.RoleID { return policy.RoleID(s.IntN(s.roles)) }

func (s *Source) isSeparate() bool {
	return s.shape == Separate || s.shape == Irrevocable || s.shape == Knotty || s.shape == Choices
}

// plainRole avoids role 0 where that is the fixed administrator's.
func (s *Source) plainRole() policy.RoleID {
	if s.isSeparate() {
		return policy.RoleID(1 + s.IntN(s.roles-1))
	}
	return s.role()
}

// Policy draws a policy with one property.
func (s *Source) Policy() *policy.Policy {
	if s.shape == Planted {
		s.planted = s.plant()
		return s.planted.mutant()
	}
	if s.shape == Panels {
		return s.panels()
	}
	if slices.Contains(HardShapes(), s.shape) {
		return s.hardPolicy()
	}
	users, newcomers := s.oneOf(1, 2, 2, 3), s.shape == Rich && s.chance(.2)
	s.roles = []int{0, 8, 6, 4}[users]
	switch {
	case s.isSeparate():
		users, s.roles = 2, 8
	case s.shape == Crowd:
		users, s.roles = s.oneOf(3, 4), 4
	case s.shape == Tangled:
		users = s.oneOf(1, 2)
		s.roles = []int{0, 8, 5}[users]
	case newcomers:
		users, s.roles = s.oneOf(0, 1, 1), 3
	}
	b := s.withRoles()
	p := b.policy
	s.addUsers(p, users)
	rules := s.roles + s.IntN(2*s.roles)
	if newcomers {
		rules = 2 + s.IntN(3)
		p.Newcomers = []policy.Newcomer{{Roles: s.startingRoles()}}
	}
	if s.shape == Rich || s.shape == Tangled {
		s.addStructure(p)
	}
	for range rules {
		b.add(s.Rule())
	}
	p.Properties = []policy.Property{s.property(p)}
	return p
}

func (s *Source) withRoles() *builder {
	b := s.newBuilder()
	b.roles("r", s.roles)
	return b
}

func (s *Source) startingRoles() []policy.RoleID {
	var roles []policy.RoleID
	for r := policy.RoleID(1); int(r) < s.roles-1; r++ {
		if s.chance(.25) {
			roles = append(roles, r)
		}
	}
	return roles
}

func (s *Source) addUsers(p *policy.Policy, users int) {
	for u := range users {
		user := policy.User{Name: fmt.Sprintf("u%d", u), Roles: s.startingRoles(), Trusted: s.shape == Rich && s.chance(.12)}
		switch {
		case u == 0 && s.isSeparate():
			user.Roles = []policy.RoleID{0}
		case u == 0:
			user.Roles = append(user.Roles, 0)
		case u > 1 && s.shape == Crowd && s.chance(.8):
			user.Roles = append([]policy.RoleID(nil), p.Users[u-1].Roles...)
		}
		p.Users = append(p.Users, user)
	}
}

func (s *Source) addStructure(p *policy.Policy) {
	rank := s.Perm(s.roles)
	for range s.IntN(s.roles) {
		if a, b := s.role(), s.role(); rank[a] < rank[b] {
			p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: a, Junior: b})
		}
	}
	for range s.oneOf(0, 1, 1, 2) {
		if a, b := s.role(), s.role(); a != b {
			p.Exclusive = append(p.Exclusive, policy.ExclusivePair{A: a, B: b})
		}
	}
	s.permissions = s.IntN(3)
	for i := range s.permissions {
		p.Permissions = append(p.Permissions, policy.Permission{Name: fmt.Sprintf("p%d", i), Roles: []policy.RoleID{s.role(), s.role()}})
	}
}

func (s *Source) property(p *policy.Policy) policy.Property {
	goal := []policy.Condition{policy.Member(policy.RoleID(s.roles - 1))}
	for range s.oneOf(0, 0, 1, 1) {
		goal = append(goal, s.literal(.15))
	}
	if s.shape == Irrevocable {
		goal = append(goal, s.literal(.15))
	}
	property := policy.Property{Name: "goal"}
	if len(p.Users) > 0 && (s.isSeparate() || s.chance(.5)) {
		property.Subject = policy.Subject{Scope: policy.OneUser, User: policy.UserID(len(p.Users) - 1)}
	}
	if s.shape == Tangled && s.chance(.3) {
		goal = append(goal, s.tangle())
	}
	property.Condition = policy.And(goal...)
	if s.shape != Rich && s.shape != Tangled {
		return property
	}
	property.Alone, property.Kind = s.chance(.2), policy.Kind(s.IntN(3))
	if len(p.Newcomers) > 0 && s.chance(.3) {
		property.Subject = policy.Subject{Scope: policy.OneNewcomer}
	}
	if property.Kind == policy.Always {
		property.Condition = policy.Not(property.Condition)
	}
	if property.Subject.Scope == policy.Anyone && s.chance(.4) {
		for u := range policy.UserID(len(p.Users)) {
			if s.chance(.4) {
				property.Except = append(property.Except, u)
			}
		}
	}
	return property
}
