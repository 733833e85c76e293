package diff

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// alignment is the two versions, with one numbering of their roles, permissions, goals and people.
type alignment struct {
	before, after *side
	goals, people int
}

type (
	goalID   int32
	personID int32 // a declared user or a kind of newcomer
)

// absent stands for the number of something that a version does not have.
const absent = -1

// side is a version in the alignment's numbering. Its rules and users keep their numbers, so a trace of policy is one of written.Policy.
type side struct {
	written     version
	policy      *policy.Policy
	roles       []policy.RoleID       // by the role as written
	permissions []policy.PermissionID // likewise
	goals       []int                 // by goalID: an index into written.Goals, or absent
	users       []policy.UserID       // by personID, or absent; the kinds of newcomer follow the declared users
	people      []personID            // the inverse of users
}

// numbering gives each different key the next number.
type numbering[K comparable, ID ~int32] struct {
	ids  map[K]ID
	keys []K
}

func (n *numbering[K, ID]) number(keys []K) []ID {
	if n.ids == nil {
		n.ids = make(map[K]ID, len(keys))
	}
	ids := make([]ID, len(keys))
	for i, key := range keys {
		id, known := n.ids[key]
		if !known {
			id = ID(len(n.keys))
			n.ids[key], n.keys = id, append(n.keys, key)
		}
		ids[i] = id
	}
	return ids
}

func mapped[From, To any](items []From, convert func(From) To) []To {
	if items == nil {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// inverse gives, for each number below count, its index in ids or absent.
func inverse[Index ~int | ~int32, ID ~int32](ids []ID, count int) []Index {
	indexes := slices.Repeat([]Index{absent}, count)
	for i, id := range ids {
		indexes[id] = Index(i)
	}
	return indexes
}

func align(before, after version) *alignment {
	var (
		roles       numbering[string, policy.RoleID]
		permissions numbering[string, policy.PermissionID]
		goals       numbering[[2]string, goalID]
		people      numbering[personKey, personID]
	)
	both := &alignment{before: &side{written: before}, after: &side{written: after}}
	sides, goalIDs := [...]*side{both.after, both.before}, [2][]goalID{}
	for i, s := range sides {
		p := s.written.Policy
		s.roles = roles.number(p.Roles)
		s.permissions = permissions.number(mapped(p.Permissions, func(x policy.Permission) string { return x.Name }))
		s.people = people.number(personKeys(p, sides[1-i].written.Policy))
		goalIDs[i] = goals.number(mapped(s.written.Goals, func(g frontend.Goal) [2]string { return [2]string{string(g.Kind), g.Name} }))
	}
	both.goals, both.people = len(goals.keys), len(people.keys)
	for i, s := range sides {
		s.goals, s.users = inverse[int](goalIDs[i], both.goals), inverse[policy.UserID](s.people, both.people)
		s.renumber(roles.keys, permissions.keys)
	}
	return both
}

type personKey struct {
	name, roles string
	newcomer    bool
	nth         int // among those who are otherwise alike
}

// personKeys matches a kind of newcomer that has no name with one of the same roles, and failing that by order.
func personKeys(p, other *policy.Policy) []personKey {
	keys := mapped(p.Users, func(u policy.User) personKey { return personKey{name: u.Name} })
	for _, kind := range p.Newcomers {
		key, roles := personKey{name: kind.Name, newcomer: true}, roleNames(p, kind.Roles)
		isCounterpart := func(counterpart policy.Newcomer) bool {
			return counterpart.Name == "" && roleNames(other, counterpart.Roles) == roles
		}
		if kind.Name == "" && slices.ContainsFunc(other.Newcomers, isCounterpart) {
			key.roles = roles
		}
		for slices.Contains(keys[len(p.Users):], key) {
			key.nth++
		}
		keys = append(keys, key)
	}
	return keys
}

// roleNames is equal for equal sets of roles, whichever policies they are of.
func roleNames(p *policy.Policy, roles []policy.RoleID) string {
	names := mapped(roles, func(r policy.RoleID) string { return p.Roles[r] })
	slices.Sort(names)
	return fmt.Sprintf("%q", slices.Compact(names))
}

func (s *side) renumber(roles, permissions []string) {
	written := s.written.Policy
	s.policy = &policy.Policy{
		File:        written.File,
		Roles:       slices.Clip(roles),
		Permissions: mapped(permissions, func(name string) policy.Permission { return policy.Permission{Name: name} }),
		Users:       mapped(written.Users, s.user),
		Hierarchy: mapped(written.Hierarchy, func(edge policy.Seniority) policy.Seniority {
			return policy.Seniority{Senior: s.role(edge.Senior), Junior: s.role(edge.Junior), Position: edge.Position}
		}),
		Exclusive: mapped(written.Exclusive, func(e policy.ExclusivePair) policy.ExclusivePair {
			return policy.ExclusivePair{A: s.role(e.A), B: s.role(e.B), Position: e.Position}
		}),
		Newcomers: mapped(written.Newcomers, func(kind policy.Newcomer) policy.Newcomer {
			return policy.Newcomer{Name: kind.Name, Roles: mapped(kind.Roles, s.role)}
		}),
		Rules: mapped(written.Rules, func(rule policy.Rule) policy.Rule {
			rule.Target, rule.Admin, rule.Pre = s.role(rule.Target), s.condition(rule.Admin), s.condition(rule.Pre)
			return rule
		}),
	}
	for i, permission := range written.Permissions {
		s.policy.Permissions[s.permissions[i]].Roles = mapped(permission.Roles, s.role)
	}
}

func (s *side) role(r policy.RoleID) policy.RoleID { return s.roles[r] }

func (s *side) user(u policy.User) policy.User {
	u.Roles = mapped(u.Roles, s.role)
	return u
}

func (s *side) condition(c policy.Condition) policy.Condition {
	renumbered := c
	switch c.Op {
	case policy.OpMember:
		renumbered = policy.Member(s.role(c.Role()))
	case policy.OpDirect:
		renumbered = policy.Direct(s.role(c.Role()))
	case policy.OpPermission:
		renumbered = policy.Permitted(s.permissions[c.Permission()])
	case policy.OpAnd, policy.OpOr:
		renumbered.Args = mapped(c.Args, s.condition)
	}
	renumbered.Negated = c.Negated
	return renumbered
}

// goal is false for a goal that the version does not have.
func (s *side) goal(g goalID) policy.Condition {
	if s.goals[g] == absent {
		return policy.False()
	}
	return s.condition(s.written.Goals[s.goals[g]].Condition)
}

func (s *side) isNewcomer(u policy.UserID) bool { return int(u) >= len(s.policy.Users) }

// start is how one of the side's users, or kinds of newcomer, begins.
func (s *side) start(u policy.UserID) policy.User {
	if !s.isNewcomer(u) {
		return s.policy.Users[u]
	}
	kind := s.policy.Newcomers[int(u)-len(s.policy.Users)]
	return policy.User{Name: kind.Name, Roles: kind.Roles}
}

// queries lists the properties of either version that have users of their own, leaving out repeats. The users are in the alignment's numbering.
func (p *alignment) queries() (queries []policy.Property) {
	seen := map[string]bool{}
	for _, s := range [...]*side{p.after, p.before} {
		for _, property := range s.written.Policy.Properties {
			if key := s.population(property); property.Users != nil && !seen[key] {
				seen[key], property.Users = true, mapped(property.Users, s.user)
				queries = append(queries, property)
			}
		}
	}
	return queries
}

// population is equal for properties whose own users are the same.
func (s *side) population(property policy.Property) string {
	return fmt.Sprint(mapped(property.Users, func(u policy.User) string {
		return fmt.Sprintf("%q %s %t", u.Name, roleNames(s.written.Policy, u.Roles), u.Trusted)
	}))
}

// withUsers puts the same users into both versions, less the roles that a version does not have.
func (p *alignment) withUsers(users []policy.User) *alignment {
	view := func(s *side) version {
		written, v := inverse[policy.RoleID](s.roles, len(s.policy.Roles)), s.written
		v.Policy = v.Policy.For(policy.Property{Users: mapped(users, func(u policy.User) policy.User {
			u.Roles = mapped(u.Roles, func(r policy.RoleID) policy.RoleID { return written[r] })
			u.Roles = slices.DeleteFunc(u.Roles, func(r policy.RoleID) bool { return r == absent })
			return u
		})})
		return v
	}
	return align(view(p.before), view(p.after))
}
