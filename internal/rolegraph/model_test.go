package rolegraph

import (
	"maps"
	"slices"

	"github.com/rolereach/rolereach/internal/rolegraph/script"
)

// model is the meaning of a script. It keeps only what was declared, and works out the rest from scratch.
type model struct {
	domains      map[string]bool
	privileges   map[string]privilegeSet // by a role's own name
	owner        map[string]string       // from any name to a role's own
	arcs         map[Pair]bool
	restrictions map[Pair]bool
}

// privilegeSet has one bit for each of the privileges a to z.
type privilegeSet uint32

func setOf(privileges ...string) (set privilegeSet) {
	for _, privilege := range privileges {
		set |= 1 << (privilege[0] - 'a')
	}
	return set
}

func (s privilegeSet) names() (names []string) {
	for letter := 'a'; letter <= 'z'; letter++ {
		if s&setOf(string(letter)) != 0 {
			names = append(names, string(letter))
		}
	}
	return names
}

func newModel() *model {
	return &model{map[string]bool{serviceName: true}, map[string]privilegeSet{}, map[string]string{}, map[Pair]bool{}, map[Pair]bool{}}
}

func (m *model) clone() *model {
	return &model{maps.Clone(m.domains), maps.Clone(m.privileges), maps.Clone(m.owner), maps.Clone(m.arcs), maps.Clone(m.restrictions)}
}

func domainOf(name string) string { return script.Name{Text: name}.Domain() }

func (m *model) roles() []string { return slices.Sorted(maps.Keys(m.privileges)) }

func (m *model) includes(a, b string) bool {
	return domainOf(a) == domainOf(b) && m.privileges[b]&^m.privileges[a] == 0
}

func (m *model) can(a, b string) bool { return m.reach(a)[b] }

// reach searches the global graph.
func (m *model) reach(a string) map[string]bool {
	seen := map[string]bool{a: true}
	for queue := []string{a}; len(queue) > 0; queue = queue[1:] {
		for next := range m.privileges {
			if !seen[next] && (m.includes(queue[0], next) || m.arcs[Pair{queue[0], next}]) {
				seen[next] = true
				queue = append(queue, next)
			}
		}
	}
	return seen
}

// apply reports whether the update is allowed. If it is not, the model is spoilt.
func (m *model) apply(u script.Update) bool {
	if !m.change(u) {
		return false
	}
	for r := range m.restrictions {
		if a, b := m.owner[r[0]], m.owner[r[1]]; a != "" && b != "" && m.can(a, b) {
			return false
		}
	}
	return true
}

func (m *model) change(u script.Update) bool {
	adding, role, target := u.Verb == script.Add, m.owner[u.Role.Text], m.owner[u.Target.Text]
	from, to := u.Role.Domain(), u.Target.Domain()
	switch u.Object {
	case script.Domain:
		return m.changeDomain(u.Domain.Text, adding)
	case script.Role:
		if adding {
			return m.addRole(u.Role.Text, setOf(u.Privileges...))
		}
		m.replace(role, "")
		return role != ""
	case script.Privilege:
		if role != "" {
			m.changePrivilege(role, setOf(u.Privileges...), adding)
		}
		return role != ""
	case script.Arc:
		mark(m.arcs, Pair{role, target}, adding)
		return role != "" && target != "" && from == serviceName && to != serviceName
	}
	if from == to || from == serviceName {
		mark(m.restrictions, Pair{u.Role.Text, u.Target.Text}, adding)
	}
	return m.domains[from] && m.domains[to]
}

func mark[K comparable](set map[K]bool, key K, present bool) {
	if set[key] = present; !present {
		delete(set, key)
	}
}

func (m *model) changeDomain(name string, adding bool) bool {
	existed := m.domains[name]
	if mark(m.domains, name, adding); adding {
		return true
	}
	for _, role := range m.roles() {
		if domainOf(role) == name {
			m.replace(role, "")
		}
	}
	maps.DeleteFunc(m.restrictions, func(r Pair, _ bool) bool { return domainOf(r[1]) == name })
	return existed && name != serviceName
}

func (m *model) addRole(name string, privileges privilegeSet) bool {
	if role := m.owner[name]; role != "" {
		return m.privileges[role] == privileges
	}
	for role, others := range m.privileges {
		if others == privileges && domainOf(role) == domainOf(name) {
			m.owner[name] = role
			return true
		}
	}
	m.owner[name], m.privileges[name] = name, privileges
	return m.domains[domainOf(name)]
}

func (m *model) changePrivilege(role string, privilege privilegeSet, adding bool) {
	old := m.clone()
	for _, other := range old.roles() {
		if adding && old.includes(other, role) {
			m.privileges[other] |= privilege
		} else if !adding && old.includes(role, other) {
			m.privileges[other] &^= privilege
		}
	}
	changed := m.clone()
	for _, junior := range old.roles() {
		if changed.privileges[junior] == 0 {
			m.replace(junior, "")
		}
		for _, senior := range old.roles() {
			if senior != junior && old.includes(senior, junior) && changed.includes(junior, senior) {
				m.replace(junior, senior)
			}
		}
	}
}

// replace merges a role into an heir, or deletes it when there is none.
func (m *model) replace(role, heir string) {
	delete(m.privileges, role)
	for name, owner := range m.owner {
		if owner == role {
			m.owner[name] = heir
		}
	}
	maps.DeleteFunc(m.owner, func(_, owner string) bool { return owner == "" })
	for arc := range maps.Clone(m.arcs) {
		if end := slices.Index(arc[:], role); end >= 0 {
			delete(m.arcs, arc)
			arc[end] = heir
			mark(m.arcs, arc, heir != "")
		}
	}
}

// state is all that a database should hold.
type state struct {
	Snapshot
	Secure  []Pair // the provider's closure
	Minimal []Pair // the provider's arcs
	Local   []Pair // the domains' closures
	Hasse   []Pair // the domains' arcs
	Names   []string
}

func (m *model) state() (s state) {
	roles, can, visible := m.roles(), map[Pair]bool{}, map[string]bool{}
	for _, a := range roles {
		for b := range m.reach(a) {
			can[Pair{a, b}] = a != b
			visible[b] = visible[b] || domainOf(a) == serviceName
		}
	}
	for _, a := range roles {
		role := Role{Name: a, Privileges: m.privileges[a].names(), Hidden: !visible[a]}
		for _, name := range slices.Sorted(maps.Keys(m.owner)) {
			role.Merged = appendIf(m.owner[name] == a && name != a, role.Merged, name)
			s.Names = appendIf(m.owner[name] == a && visible[a], s.Names, name)
		}
		s.Roles = append(s.Roles, role)
		for _, b := range roles {
			p, local := Pair{a, b}, domainOf(a) == domainOf(b)
			direct := can[p] && !slices.ContainsFunc(roles, func(z string) bool { return can[Pair{a, z}] && can[Pair{z, b}] })
			s.Arcs = appendIf(direct, s.Arcs, p)
			s.Covered = appendIf(m.arcs[p] && !direct, s.Covered, p)
			s.Secure = appendIf(can[p] && visible[a], s.Secure, p)
			s.Minimal = appendIf(direct && visible[a], s.Minimal, p)
			s.Local = appendIf(can[p] && local, s.Local, p)
			s.Hasse = appendIf(direct && local, s.Hasse, p)
		}
	}
	slices.Sort(s.Names)
	return s
}

func appendIf[T any](condition bool, list []T, value T) []T {
	if condition {
		return append(list, value)
	}
	return list
}
