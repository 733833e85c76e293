package rolegraph

import (
	"encoding/json"

	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// roleName is a row of a table of names.
type roleName struct {
	text   string // domain/role
	role   roleID
	merged bool
}

// MarshalJSON writes the row as [graph.insertNames] reads it.
func (n roleName) MarshalJSON() ([]byte, error) {
	merged := 0
	if n.merged {
		merged = 1
	}
	return json.Marshal([]any{n.text, n.role, merged})
}

func queryNames(s *store.Store, query string, args ...any) []roleName {
	return store.Rows(s, func(n *roleName) []any { return []any{&n.text, &n.role, &n.merged} }, query, args...)
}

func (g graph) resolve(name string) (roleID, bool) {
	return store.Value[roleID](g.Store, `SELECT role FROM @name WHERE name = $1`, name)
}

func (g graph) allNames() []roleName {
	return queryNames(g.Store, `SELECT name, role, merged FROM @name`)
}

func (g graph) namesOf(roles []roleID) []roleName {
	return queryNames(g.Store,
		`SELECT n.name, n.role, n.merged FROM `+rolesParameter+` r {join @name n ON n.role = r.id}`, store.Set(roles))
}

func (g graph) insertNames(names []roleName) {
	g.Exec(`INSERT INTO @name
		SELECT value ->> 0, CAST(value ->> 1 AS bigint), CAST(value ->> 2 AS integer) = 1 FROM {tuples}($1)`, store.Set(names))
}

// deleteNames returns the names that the roles had.
func (g graph) deleteNames(roles []roleID) []roleName {
	return queryNames(g.Store, `DELETE FROM @name WHERE role IN `+rolesParameter+` RETURNING name, role, merged`, store.Set(roles))
}

// ownNames maps each role to the name that it goes by.
func ownNames(names []roleName) map[roleID]string {
	own := make(map[roleID]string, len(names))
	for _, name := range names {
		if !name.merged {
			own[name.role] = name.text
		}
	}
	return own
}
