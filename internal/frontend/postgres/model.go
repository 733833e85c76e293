package postgres

import "slices"

// model is what a cluster's grants mean in a policy.
//
// To have a role is to be able to use its privileges, by inheriting them or
// after SET ROLE. Only SET ROLE also reaches its attributes and the roles that
// it may set in turn, so a role that somebody merely inherits is split in two.
type model struct {
	*Cluster
	names       []string
	split       map[string]bool // the roles that somebody may inherit without being able to set them
	members     graph           // from a role to its members of any kind
	inherits    graph           // from a role to those that it inherits from
	juniors     graph           // the hierarchy, over the policy's names
	admins      graph           // from a role to those who hold ADMIN OPTION on it and can use it
	idle        graph           // from a role to its members who have neither INHERIT nor SET
	ungrantable graph           // from a role to the login roles that it can never be granted to

	bootstrap []string        // the bootstrap superuser, if somebody merely inherits from it
	tracked   map[string]bool // the roles that then have a marker for membership of any kind
}

func newModel(c *Cluster) *model {
	m := &model{Cluster: c, names: c.names(), members: graph{}, inherits: graph{}, juniors: graph{}, admins: graph{}, idle: graph{}}
	var withoutSet []string
	for _, g := range c.grants {
		if m.members.add(g.role, g.member); g.inherit {
			m.inherits.add(g.member, g.role)
		}
		if g.inherit && !g.set {
			withoutSet = append(withoutSet, g.role)
		}
	}
	m.split = m.inherits.closure(withoutSet...)
	for _, g := range c.grants {
		m.addGrant(g)
	}
	for _, name := range m.names {
		m.addAttributes(name)
	}
	if !c.version.hasGrantOptions() {
		m.juniors.add(superuserMarker, createRoleMarker)
	}
	m.addBareMemberships()
	for _, g := range []graph{m.juniors, m.admins, m.idle} {
		for name, list := range g {
			slices.Sort(list)
			g[name] = slices.Compact(list)
		}
	}
	m.ungrantable = m.permanentCycles()
	return m
}

// settable is the policy's role for those who may SET ROLE to a role.
func (m *model) settable(name string) string {
	if m.split[name] {
		return setPrefix + name
	}
	return name
}

func (m *model) addGrant(g grant) {
	if g.set {
		m.juniors.add(m.settable(g.member), m.settable(g.role))
	}
	if g.inherit && (!g.set || m.split[g.member]) {
		m.juniors.add(g.member, g.role)
	}
	if !g.inherit && !g.set {
		m.idle.add(g.role, g.member)
	}
	if g.admin && !m.roles[g.role].superuser {
		m.admins.add(g.role, g.member)
	}
}

func (m *model) addAttributes(name string) {
	if m.split[name] {
		m.juniors.add(m.settable(name), name)
	}
	switch role := m.roles[name]; {
	case role.superuser:
		m.juniors.add(m.settable(name), superuserMarker)
	case role.createRole && !m.version.hasGrantOptions():
		m.juniors.add(m.settable(name), createRoleMarker)
	}
}

// grantingAttribute is the marker of those who may grant a role without ADMIN OPTION.
func (m *model) grantingAttribute(name string) string {
	if m.version.hasGrantOptions() || m.roles[name].superuser {
		return superuserMarker
	}
	return createRoleMarker
}

// startingMarkers gives each login role the markers that it holds for good.
func (m *model) startingMarkers() graph {
	seniors, markers := m.juniors.reversed(), graph{}
	for _, dangerous := range serverAccess() {
		holders := seniors.closure(dangerous)
		for _, name := range m.names {
			if role := m.roles[name]; role.login && !role.superuser && holders[m.settable(name)] {
				markers.add(name, alreadyPrefix+dangerous)
			}
		}
	}
	for _, name := range m.names {
		if role := m.roles[name]; role.login && role.superuser {
			markers.add(name, alreadySuperuser)
		}
	}
	for _, name := range m.identified() {
		markers.add(name, identityPrefix+name)
	}
	return markers
}

// identified lists the login roles that some rule must tell from the rest.
func (m *model) identified() []string {
	var names []string
	for _, users := range m.ungrantable {
		names = append(names, users...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
