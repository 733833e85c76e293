package rolegraph

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// Scope is which roles a [Snapshot] has.
type Scope uint8

// The scopes.
const (
	VisibleRoles Scope = iota // the minimal secure graph
	AllRoles                  // the hidden roles too
)

// Snapshot is a role graph without redundant arcs. Every list is sorted.
type Snapshot struct {
	Roles   []Role
	Arcs    []Pair
	Covered []Pair // declared cross arcs that other arcs make redundant
}

// Role is a role of a [Snapshot].
type Role struct {
	Name       string // domain/role
	Merged     []string
	Privileges []string
	Hidden     bool
}

// Domain is the name of the role's domain.
func (r Role) Domain() string { return script.Name{Text: r.Name}.Domain() }

// ReadSnapshot reads the domains' stores too, since only they know their roles' privileges.
func ReadSnapshot(ctx context.Context, location string, scope Scope) (Snapshot, error) {
	return read(ctx, location, func(db *database) (Snapshot, error) { return db.snapshot(scope), nil })
}

func (db *database) snapshot(scope Scope) Snapshot {
	names := db.provider.allNames()
	visible := ownNames(names)
	arcs := queryPairs(db.provider.Store, `SELECT senior, junior FROM @minimal_arc`)
	covered := queryPairs(db.provider.Store, `SELECT senior, junior FROM @arc EXCEPT SELECT senior, junior FROM @minimal_arc`)
	if scope == AllRoles {
		for _, id := range store.Values[store.DomainID](db.tx.Provider(), `SELECT id FROM @domain WHERE name IS NOT NULL`) {
			d := db.domain(id, store.Reading)
			hidden := slices.DeleteFunc(d.allNames(), func(n roleName) bool { return visible[n.role] != "" })
			names = append(names, hidden...)
			arcs = append(arcs, d.from("arc", slices.Collect(maps.Keys(ownNames(hidden))))...)
		}
	}
	own := ownNames(names)
	return Snapshot{db.describe(names, visible), namePairs(arcs, own), namePairs(covered, own)}
}

func (db *database) describe(names []roleName, visible map[roleID]string) []Role {
	merged := map[roleID][]string{}
	for _, name := range names {
		if name.merged {
			merged[name.role] = append(merged[name.role], name.text)
		}
	}
	own := ownNames(names)
	var roles []Role
	for id, members := range byDomain(slices.Collect(maps.Keys(own))) {
		privileges := db.domain(id, store.Reading).privilegesOf(members)
		for _, role := range members {
			slices.Sort(merged[role])
			slices.Sort(privileges[role])
			roles = append(roles, Role{own[role], merged[role], privileges[role], visible[role] == ""})
		}
	}
	slices.SortFunc(roles, func(a, b Role) int { return cmp.Compare(a.Name, b.Name) })
	return roles
}

func (d domain) privilegesOf(roles []roleID) map[roleID][]string {
	type holding struct {
		role      roleID
		privilege string
	}
	privileges := map[roleID][]string{}
	for _, h := range store.Rows(d.Store, func(h *holding) []any { return []any{&h.role, &h.privilege} },
		`SELECT p.role, p.name FROM `+rolesParameter+` r {join @privilege p ON p.role = r.id}`, store.Set(roles)) {
		privileges[h.role] = append(privileges[h.role], h.privilege)
	}
	return privileges
}
