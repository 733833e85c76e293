package diff

import (
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// alignment is the two versions, with one numbering of their roles, permissions, goals and people.
type alignment struct {
	before, after *side
	properties    map[access.GoalID]*policy.Property // the new version's, for the goals that stand for one
}

// personID numbers a declared user or a kind of newcomer.
type personID int32

// absent stands for the number of something that a version does not have.
const absent = -1

// side is a version in the alignment's numbering. Its rules and users keep their numbers, so a trace of policy is one of written.Policy.
type side struct {
	written     version
	policy      *policy.Policy
	roles       []policy.RoleID       // by the role as written
	permissions []policy.PermissionID // likewise
	goals       []int                 // by goal: an index into written.Goals, or absent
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
		goals       numbering[[2]string, access.GoalID]
	)
	both := &alignment{before: &side{written: before}, after: &side{written: after}}
	sides, goalIDs := [...]*side{both.after, both.before}, [2][]access.GoalID{}
	for i, s := range sides {
		p := s.written.Policy
		s.roles = roles.number(p.Roles)
		s.permissions = permissions.number(mapped(p.Permissions, func(x policy.Permission) string { return x.Name }))
		goalIDs[i] = goals.number(mapped(s.written.Goals, func(g frontend.Goal) [2]string { return [2]string{string(g.Kind), g.Name} }))
	}
	people := both.matchPeople()
	for i, s := range sides {
		s.goals, s.users = inverse[int](goalIDs[i], len(goals.keys)), inverse[policy.UserID](s.people, people)
		s.renumber(roles.keys, permissions.keys)
	}
	return both
}

// matchPeople numbers those of the new version, and then those whom only the old one has. It returns how many there are.
func (p *alignment) matchPeople() (count int) {
	was, is := p.before.written.Policy, p.after.written.Policy
	count = len(is.Users) + len(is.Newcomers)
	p.after.people, p.before.people = make([]personID, count), make([]personID, 0, len(was.Users)+len(was.Newcomers))
	for i := range p.after.people {
		p.after.people[i] = personID(i)
	}
	note := func(person int, found bool) {
		if !found {
			person, count = count, count+1
		}
		p.before.people = append(p.before.people, personID(person))
	}
	byName := sync.OnceValue(func() map[string]int {
		places := make(map[string]int, len(is.Users))
		for u := range is.Users {
			places[is.Users[u].Name] = u
		}
		return places
	})
	for u := range was.Users {
		person, found := u, u < len(is.Users) && is.Users[u].Name == was.Users[u].Name // as most are
		if !found {
			person, found = byName()[was.Users[u].Name]
		}
		note(person, found)
	}
	kinds := kindKeys(is, was)
	for _, key := range kindKeys(was, is) {
		kind := slices.Index(kinds, key)
		note(len(is.Users)+kind, kind >= 0)
	}
	return count
}

type kindKey struct {
	name, roles string
	nth         int // among those that are otherwise alike
}

// kindKeys matches a kind of newcomer that has no name with one of the same roles, and failing that by order.
func kindKeys(p, other *policy.Policy) (keys []kindKey) {
	for _, kind := range p.Newcomers {
		key, roles := kindKey{name: kind.Name}, roleNames(p, kind.Roles)
		isCounterpart := func(counterpart policy.Newcomer) bool {
			return counterpart.Name == "" && roleNames(other, counterpart.Roles) == roles
		}
		if kind.Name == "" && slices.ContainsFunc(other.Newcomers, isCounterpart) {
			key.roles = roles
		}
		for slices.Contains(keys, key) {
			key.nth++
		}
		keys = append(keys, key)
	}
	return keys
}

// cohorts groups the people who start alike in each version. The two lists number cohorts alike, and have their people in one order.
func (p *alignment) cohorts() (before, after []access.Cohort) {
	known := map[string]int{}
	var key []byte
	for person := range p.after.users {
		key = key[:0]
		for _, s := range [...]*side{p.before, p.after} {
			switch u := s.users[person]; {
			case u == absent:
				key = append(key, 'a')
			case s.isNewcomer(u):
				key = binary.LittleEndian.AppendUint32(append(key, 'n'), uint32(u))
			default:
				key = access.AppendUser(append(key, 'u'), &s.policy.Users[u])
			}
		}
		i, seen := known[string(key)]
		if !seen {
			i, before, after = len(before), append(before, nil), append(after, nil)
			known[string(key)] = i
		}
		if u := p.before.users[person]; u != absent {
			before[i] = append(before[i], u)
		}
		if u := p.after.users[person]; u != absent {
			after[i] = append(after[i], u)
		}
	}
	return before, after
}

// roleNames is equal for equal sets of roles, whichever policies they are of.
func roleNames(p *policy.Policy, roles []policy.RoleID) string {
	names := mapped(roles, func(r policy.RoleID) string { return p.Roles[r] })
	slices.Sort(names)
	return fmt.Sprintf("%q", slices.Compact(names))
}

func (s *side) renumber(roles, permissions []string) {
	written := s.written.Policy
	s.policy = new(*written)
	s.policy.Roles, s.policy.Properties = slices.Clip(roles), nil
	s.policy.Permissions = mapped(permissions, func(name string) policy.Permission { return policy.Permission{Name: name} })
	for i, permission := range written.Permissions {
		s.policy.Permissions[s.permissions[i]].Roles = mapped(permission.Roles, s.role)
	}
	if isIdentity(s.roles) && isIdentity(s.permissions) {
		return
	}
	s.policy.Users = mapped(written.Users, s.user)
	s.policy.Hierarchy = mapped(written.Hierarchy, func(edge policy.Seniority) policy.Seniority {
		return policy.Seniority{Senior: s.role(edge.Senior), Junior: s.role(edge.Junior), Position: edge.Position}
	})
	s.policy.Exclusive = mapped(written.Exclusive, func(e policy.ExclusivePair) policy.ExclusivePair {
		return policy.ExclusivePair{A: s.role(e.A), B: s.role(e.B), Position: e.Position}
	})
	s.policy.Newcomers = mapped(written.Newcomers, func(kind policy.Newcomer) policy.Newcomer {
		return policy.Newcomer{Name: kind.Name, Roles: mapped(kind.Roles, s.role)}
	})
	s.policy.Rules = mapped(written.Rules, func(rule policy.Rule) policy.Rule {
		rule.Target, rule.Admin, rule.Pre = s.role(rule.Target), s.condition(rule.Admin), s.condition(rule.Pre)
		return rule
	})
}

func isIdentity[ID ~int32](ids []ID) bool {
	for i, id := range ids {
		if int(id) != i {
			return false
		}
	}
	return true
}

func (s *side) role(r policy.RoleID) policy.RoleID { return s.roles[r] }

func (s *side) user(u policy.User) policy.User {
	u.Roles = mapped(u.Roles, s.role)
	slices.Sort(u.Roles)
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
func (s *side) goal(g access.GoalID) policy.Condition {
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

// about is the alignment for a query's own users, or for the policy's if it has none.
// It has a further goal for each property about them that may have new violators.
func (p *alignment) about(query policy.Property, properties []Property) *alignment {
	if query.Users != nil {
		p = p.withUsers(query.Users)
	}
	before, after := *p.before, *p.after
	grown := &alignment{&before, &after, map[access.GoalID]*policy.Property{}}
	for _, pair := range properties {
		now := pair.watched()
		if now == nil || (now.Users == nil) != (query.Users == nil) || now.Users != nil && p.after.population(*now) != p.after.population(policy.Property{Users: p.after.written.Policy.Users}) {
			continue
		}
		now.Users = nil
		grown.properties[access.GoalID(len(after.goals))] = now
		before.addGoal(pair.Before.Property)
		after.addGoal(*now)
	}
	return grown
}

func (s *side) addGoal(property policy.Property) {
	s.goals = append(slices.Clip(s.goals), len(s.written.Goals))
	s.written.Goals = append(slices.Clip(s.written.Goals), frontend.Goal{Kind: frontend.Property, Name: property.Name, Condition: property.Goal()})
}
