package translate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// NewcomerKind is the kind of the newcomer that a [logic.Move] calls u, which must not be a declared user.
func NewcomerKind(p *policy.Policy, u policy.UserID) policy.NewcomerID {
	return policy.NewcomerID((int(u) - len(p.Users)) % len(p.Newcomers))
}

func (m *Model) groupUsers() {
	var builder system.ClassBuilder
	var held []logic.Var
	one := make([]policy.UserID, 1)
	for i := range m.Policy.Users {
		one[0] = policy.UserID(i)
		held = m.heldBy(held, one[0])
		builder.Add(logic.Class{Held: held, Users: one})
	}
	for i, kind := range m.Policy.Newcomers {
		builder.Add(logic.Class{
			Held:           heldAtStart(held, kind.Roles, !m.Property.ConcernsEverybody() && m.Property.ConcernsNewcomers(policy.NewcomerID(i)), false),
			FirstNewcomer:  policy.UserID(len(m.Policy.Users) + i),
			NewcomerStride: policy.UserID(len(m.Policy.Newcomers)),
		})
	}
	m.Classes = builder.Classes
}

// regroupUser moves a user to the class that starts as they now do. It leaves the earlier slices as they were.
func (m *Model) regroupUser(u policy.UserID) {
	classes, held := make([]logic.Class, 0, len(m.Classes)+1), m.heldBy(nil, u)
	placed := false
	for _, class := range m.Classes {
		at, listed := slices.BinarySearch(class.Users, u)
		belongs := slices.Equal(class.Held, held)
		switch placed = placed || belongs; {
		case listed && !belongs:
			class.Users = slices.Concat(class.Users[:at], class.Users[at+1:])
		case belongs && !listed:
			class.Users = slices.Concat(class.Users[:at], []policy.UserID{u}, class.Users[at:])
		}
		if class.Size() > 0 {
			classes = append(classes, class)
		}
	}
	if !placed {
		classes = append(classes, logic.Class{Held: held, Users: []policy.UserID{u}})
	}
	m.Classes = classes
}

// heldBy and heldAtStart give a [Class]'s Held, and overwrite room.
func (m *Model) heldBy(room []logic.Var, u policy.UserID) []logic.Var {
	user := &m.Policy.Users[u]
	return heldAtStart(room, user.Roles, !m.Property.ConcernsEverybody() && m.Property.Concerns(u), user.Trusted)
}

func heldAtStart(room []logic.Var, roles []policy.RoleID, isSubject, isTrusted bool) []logic.Var {
	held := room[:0]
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
