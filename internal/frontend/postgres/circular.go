package postgres

import "slices"

// permanentCycles finds, for each role that somebody administers, the login
// roles that it is a member of for good. A server refuses to grant it to those.
//
// A membership that might be revoked does not count, so the policy may allow a
// grant that no one can clear the way for, but never forbids one that they can.
// CREATEROLE in version 15, and a superuser, can always clear it, and have rules of their own.
func (m *model) permanentCycles() graph {
	permanent, pinned := graph{}, graph{}
	for _, g := range m.grants {
		if len(m.admins[g.role]) == 0 {
			permanent.add(g.role, g.member)
		} else if m.onlySuperuserRevokes(g) {
			pinned.add(g.role, g.member) // lasts as long as g.role, which its administrators may drop
		}
	}
	ungrantable := graph{}
	for _, user := range m.names {
		if !m.roles[user].login {
			continue
		}
		for member := range permanent.closure(slices.Concat(permanent[user], pinned[user])...) {
			if len(m.admins[member]) > 0 {
				ungrantable.add(member, user)
			}
		}
	}
	return ungrantable
}

// onlySuperuserRevokes goes by the rule of version 16 and later, that to revoke a grant takes its
// grantor's privileges. A grant that rests on its grantor's ADMIN OPTION also goes when that does.
func (m *model) onlySuperuserRevokes(g grant) bool {
	grantor := m.roles[g.grantor]
	_, restsOnOption := slices.BinarySearch(m.admins[g.role], g.grantor)
	return grantor != nil && grantor.superuser && len(m.members[g.grantor]) == 0 && !restsOnOption
}
