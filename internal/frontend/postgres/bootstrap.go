package postgres

// From version 16, GRANT asks two things: membership, by any chain, of a role with ADMIN OPTION, and
// the privileges of a grantor who has that option. The bootstrap superuser passes for such a grantor
// of every role, so whoever inherits from it can use an option that they neither inherit nor can set.

// inheritedBootstrap finds the bootstrap superuser, if somebody may inherit from it and not set it.
// A dump does not name it, but it alone grants without ADMIN OPTION. Where no grant tells, any superuser may be it.
func (m *model) inheritedBootstrap() (names []string) {
	hasOption, grantsWithout := map[[2]string]bool{}, map[string]bool{}
	for _, g := range m.grants {
		if g.admin && g.member != g.grantor {
			hasOption[[2]string{g.role, g.member}] = true
		}
	}
	for _, g := range m.grants {
		if grantor := m.roles[g.grantor]; grantor != nil && grantor.superuser && !hasOption[[2]string{g.role, g.grantor}] {
			grantsWithout[g.grantor] = true
		}
	}
	for _, name := range sortedKeys(m.split) {
		if m.roles[name].superuser && (grantsWithout[name] || len(grantsWithout) == 0) {
			names = append(names, name)
		}
	}
	return names
}

// addBareMemberships adds a marker for membership of any kind, to each role that leads to an ADMIN OPTION.
func (m *model) addBareMemberships() {
	if m.bootstrap = m.inheritedBootstrap(); len(m.bootstrap) == 0 {
		return
	}
	var holders []string
	for _, admins := range m.admins {
		for _, admin := range admins {
			if len(m.members[admin]) > 0 {
				holders = append(holders, admin)
			}
		}
	}
	m.tracked = m.members.closure(holders...)
	for name := range m.tracked {
		m.juniors.add(name, memberPrefix+name)
		for _, member := range m.members[name] {
			m.juniors.add(memberPrefix+member, memberPrefix+name)
		}
	}
}
