// Package policy is the model of an administrative access-control policy and
// its plain meaning. Every input format becomes a [Policy], and every trace is
// replayed here, on the policy as written, before it is shown.
//
// A state is the set of direct (user, role) assignments. A user is a member of
// a role when they hold it, or a role senior to it, directly.
package policy

import "fmt"

// RoleID indexes [Policy.Roles].
type RoleID int32

// UserID indexes [Policy.Users]. In a [Trace], higher values name newcomers.
type UserID int32

// RuleID indexes [Policy.Rules].
type RuleID int32

// PermissionID indexes [Policy.Permissions].
type PermissionID int32

// NewcomerID indexes [Policy.Newcomers].
type NewcomerID int32

// Position is a place in a source file. Line and Column count from 1, and are
// 0 for something that has no source.
type Position struct {
	File         string
	Line, Column int32
}

// String gives file:line:column, without the parts that are not known.
func (p Position) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Policy is an initial state, the rules that change it, and the properties to decide.
type Policy struct {
	File        string // where it was read from, for messages
	Roles       []string
	Hierarchy   []Seniority
	Exclusive   []ExclusivePair
	Permissions []Permission
	Users       []User
	Newcomers   []Newcomer
	Rules       []Rule
	Properties  []Property
}

// Seniority makes every member of Senior a member of Junior.
type Seniority struct {
	Senior, Junior RoleID
	Position       Position
}

// ExclusivePair refuses to assign A, B or a role senior to one of them to a
// user who would then be a member of both.
type ExclusivePair struct {
	A, B     RoleID
	Position Position
}

// Permission belongs to the members of any of its roles.
type Permission struct {
	Name  string
	Roles []RoleID
}

// User is a declared user with the roles they hold directly at the start.
type User struct {
	Name    string
	Roles   []RoleID
	Trusted bool // never acts as an administrator
}

// Newcomer is a kind of user of which any number may join, holding Roles.
type Newcomer struct {
	Name  string // may be empty
	Roles []RoleID
}

// Action is what a rule lets an administrator do with a role.
type Action uint8

// The two administrative actions.
const (
	Assign Action = iota
	Revoke
)

// String gives "assign" or "revoke".
func (a Action) String() string {
	if a == Revoke {
		return "revoke"
	}
	return "assign"
}

// Rule lets any untrusted user who meets Admin give Target to, or take it
// from, any user who meets Pre, themselves included.
type Rule struct {
	Action   Action
	Target   RoleID
	Admin    Condition
	Pre      Condition // true in a classic can_revoke
	Position Position
}

// For returns the policy that the property is about: p itself, or a shallow
// copy with the property's own users.
func (p *Policy) For(property Property) *Policy {
	if property.Users == nil {
		return p
	}
	view := *p
	view.Users = property.Users
	return &view
}
