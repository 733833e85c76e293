package system

import (
	"encoding/binary"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// ClassBuilder merges users who start in the same state into classes.
type ClassBuilder struct {
	Classes []Class
	known   map[string]ClassID
	key     []byte
}

// Add puts the users of c into the class that starts as they do. It copies
// c's slices, and c.Held must be in increasing order.
func (b *ClassBuilder) Add(c Class) {
	b.key = b.key[:0]
	for _, v := range c.Held {
		b.key = binary.LittleEndian.AppendUint32(b.key, uint32(v))
	}
	id, seen := b.known[string(b.key)]
	if !seen {
		if b.known == nil {
			b.known = map[string]ClassID{}
		}
		id = ClassID(len(b.Classes))
		b.known[string(b.key)] = id
		b.Classes = append(b.Classes, Class{Held: slices.Clone(c.Held)})
	}
	class := &b.Classes[id]
	class.Users = append(class.Users, c.Users...)
	if class.Stride == 0 {
		class.Joiner, class.Stride = c.Joiner, c.Stride
	}
}

// NewcomerKind is the kind of the newcomer that a [Move] calls u.
func NewcomerKind(p *policy.Policy, u policy.UserID) policy.NewcomerID {
	return policy.NewcomerID((int(u) - len(p.Users)) % len(p.Newcomers))
}

func (m *Model) groupUsers() {
	var builder ClassBuilder
	var held []Var
	start := func(roles []policy.RoleID, isSubject, isTrusted bool) []Var {
		held = held[:0]
		if isSubject {
			held = append(held, SubjectVar)
		}
		if isTrusted {
			held = append(held, TrustedVar)
		}
		for _, role := range roles {
			held = append(held, RoleVar(role))
		}
		slices.Sort(held)
		return slices.Compact(held)
	}
	subject, one := m.Property.Subject, make([]policy.UserID, 1)
	for i, user := range m.Policy.Users {
		one[0] = policy.UserID(i)
		builder.Add(Class{Held: start(user.Roles, subject.Scope == policy.OneUser && subject.User == one[0], user.Trusted), Users: one})
	}
	for i, kind := range m.Policy.Newcomers {
		builder.Add(Class{
			Held:   start(kind.Roles, subject.Scope == policy.OneNewcomer && int(subject.Newcomer) == i, false),
			Joiner: policy.UserID(len(m.Policy.Users) + i),
			Stride: policy.UserID(len(m.Policy.Newcomers)),
		})
	}
	m.Classes = builder.Classes
}
