package rolegraph

import "github.com/rolereach/rolereach/internal/rolegraph/store"

// domain is one domain's store. Its arcs are the transitive reduction of the
// proper subset order on its roles' privileges.
type domain struct {
	graph
	id store.DomainID
}

// createRole makes a role that has no name and no arcs yet.
func (d domain) createRole(privileges []string) roleID {
	role, _ := store.Value[roleID](d.Store, `INSERT INTO @role (id) SELECT coalesce(max(id), $1) + 1 FROM @role RETURNING id`, firstRole(d.id))
	d.Exec(`INSERT INTO @privilege SELECT CAST($2 AS bigint), value FROM {values}($1)`, store.Set(privileges), role)
	d.chooseAnchors([]roleID{role})
	d.addNode(role)
	return role
}

// roleWith finds the role that has exactly these privileges, which must be distinct.
func (d domain) roleWith(privileges []string) (roleID, bool) {
	return store.Value[roleID](d.Store, `WITH candidate AS MATERIALIZED (
			SELECT r.id FROM {values}($1) wanted {join @role r ON r.anchor = wanted.value})
		SELECT r.id FROM candidate r
		WHERE (SELECT count(*) FROM @privilege p WHERE p.role = r.id) = $2
		AND NOT EXISTS (SELECT 1 FROM @privilege p WHERE p.role = r.id AND p.name NOT IN (SELECT value FROM {values}($1)))`,
		store.Set(privileges), len(privileges))
}

// chooseAnchors gives each role a privilege that few others hold, so that one
// that all hold does not make each update compare all the roles. Any choice is right.
// Counting goes on past a few holders only for a role that has no rare privilege.
func (d domain) chooseAnchors(roles []roleID) {
	const few, many = "32", "1024"
	rarest := func(limit string) string {
		return `(SELECT p.name, (SELECT count(*) FROM (SELECT 1 FROM @privilege o WHERE o.name = p.name LIMIT ` + limit + `) counted) AS holders
			FROM @privilege p WHERE p.role = r.id ORDER BY holders, p.name LIMIT 1) choice`
	}
	d.Exec(`UPDATE @role AS r SET anchor = coalesce(
			(SELECT name FROM `+rarest(few)+` WHERE holders < `+few+`), (SELECT name FROM `+rarest(many)+`))
		WHERE id IN `+rolesParameter, store.Set(roles))
}

// grant gives a privilege to a role and all that can access it, and returns those that lacked it.
func (d domain) grant(role roleID, privilege string) []roleID {
	return store.Values[roleID](d.Store, `INSERT INTO @privilege
		SELECT senior, CAST($2 AS text) FROM @closure WHERE junior = $1
		ON CONFLICT DO NOTHING RETURNING role`, role, privilege)
}

// revoke takes a privilege from a role and all that it can access. It returns those that had it, and those left with none.
func (d domain) revoke(role roleID, privilege string) (changed, null []roleID) {
	changed = store.Values[roleID](d.Store, `DELETE FROM @privilege
		WHERE name = $2 AND role IN (SELECT junior FROM @closure WHERE senior = $1) RETURNING role`, role, privilege)
	d.chooseAnchors(changed)
	return changed, store.Values[roleID](d.Store, `SELECT id FROM @role WHERE anchor IS NULL`)
}
