package policy

import (
	"maps"
	"slices"
)

// Holding tells whether one user holds a role directly.
type Holding func(RoleID) bool

// Meaning evaluates conditions and rules under a policy's hierarchy, exclusive
// pairs and permissions. It does not depend on the users or the rules, so it
// stays right when they change. It is not safe for concurrent use.
type Meaning struct {
	permissions []Permission
	up, down    map[RoleID][]RoleID // immediate seniors and juniors
	rivals      map[RoleID][]RoleID
	seniors     map[RoleID][]RoleID // closures, filled on demand
	guards      map[RoleID]Condition
	paired      map[RoleID][]RoleID // for a role, those at or below it that have rivals; made on demand
	seen        []bool              // by role; all false between walks
}

// NewMeaning indexes p's hierarchy and exclusive pairs.
func NewMeaning(p *Policy) *Meaning {
	m := &Meaning{
		permissions: p.Permissions,
		up:          map[RoleID][]RoleID{},
		down:        map[RoleID][]RoleID{},
		rivals:      map[RoleID][]RoleID{},
		seniors:     map[RoleID][]RoleID{},
		guards:      map[RoleID]Condition{},
	}
	if len(p.Hierarchy) > 0 {
		m.seen = make([]bool, len(p.Roles))
	}
	for _, s := range p.Hierarchy {
		m.up[s.Junior] = append(m.up[s.Junior], s.Senior)
		m.down[s.Senior] = append(m.down[s.Senior], s.Junior)
	}
	for _, pair := range p.Exclusive {
		m.rivals[pair.A] = append(m.rivals[pair.A], pair.B)
		m.rivals[pair.B] = append(m.rivals[pair.B], pair.A)
	}
	return m
}

// ImmediateSeniors lists the roles declared directly above r. The slice must not be changed.
func (m *Meaning) ImmediateSeniors(r RoleID) []RoleID { return m.up[r] }

// Seniors lists r and every role above it. The slice must not be changed.
func (m *Meaning) Seniors(r RoleID) []RoleID {
	roles, known := m.seniors[r]
	if !known {
		roles = m.closure(m.up, r)
		m.seniors[r] = roles
	}
	return roles
}

// Juniors lists r and every role below it.
func (m *Meaning) Juniors(r RoleID) []RoleID { return m.closure(m.down, r) }

func (m *Meaning) closure(edges map[RoleID][]RoleID, from RoleID) []RoleID {
	found := []RoleID{from}
	if len(edges[from]) == 0 {
		return found
	}
	m.seen[from] = true
	for i := 0; i < len(found); i++ {
		for _, next := range edges[found[i]] {
			if !m.seen[next] {
				m.seen[next] = true
				found = append(found, next)
			}
		}
	}
	for _, r := range found {
		m.seen[r] = false
	}
	return found
}

// pairedBelow lists, in increasing order, the roles at or below r that are in an exclusive pair.
func (m *Meaning) pairedBelow(r RoleID) []RoleID {
	if m.paired == nil {
		m.paired = map[RoleID][]RoleID{}
		for _, role := range slices.Sorted(maps.Keys(m.rivals)) {
			for _, senior := range m.Seniors(role) {
				m.paired[senior] = append(m.paired[senior], role)
			}
		}
	}
	return m.paired[r]
}

// ExclusionGuard is what the exclusive pairs ask of a user who is about to be assigned r.
func (m *Meaning) ExclusionGuard(r RoleID) Condition {
	if len(m.rivals) == 0 {
		return True()
	}
	guard, known := m.guards[r]
	if known {
		return guard
	}
	gained := m.pairedBelow(r)
	var barred []Condition
	for _, role := range gained {
		for _, rival := range m.rivals[role] {
			if _, alsoGained := slices.BinarySearch(gained, rival); alsoGained {
				barred = append(barred, False())
			} else {
				barred = append(barred, Not(Member(rival)))
			}
		}
	}
	guard = And(barred...)
	m.guards[r] = guard
	return guard
}

// Meets reports whether a user with the given direct roles meets c.
func (m *Meaning) Meets(holds Holding, c Condition) bool {
	var met bool
	switch c.Op {
	case OpAnd:
		met = !slices.ContainsFunc(c.Args, func(arg Condition) bool { return !m.Meets(holds, arg) })
	case OpOr:
		met = slices.ContainsFunc(c.Args, func(arg Condition) bool { return m.Meets(holds, arg) })
	case OpMember:
		met = m.isMember(holds, c.Role())
	case OpDirect:
		met = holds(c.Role())
	case OpPermission:
		met = slices.ContainsFunc(m.permissions[c.Permission()].Roles, func(r RoleID) bool { return m.isMember(holds, r) })
	}
	return met != c.Negated
}

func (m *Meaning) isMember(holds Holding, r RoleID) bool {
	return holds(r) || len(m.up[r]) > 0 && slices.ContainsFunc(m.Seniors(r), holds)
}

// Admits reports whether the rule may be applied to a user with the given
// direct roles, the administrator aside.
func (m *Meaning) Admits(holds Holding, rule *Rule) bool {
	return m.Meets(holds, rule.Pre) && (rule.Action == Revoke || m.Meets(holds, m.ExclusionGuard(rule.Target)))
}
