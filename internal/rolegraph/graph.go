package rolegraph

import (
	"slices"

	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// graph is a set of arcs without cycles, and their transitive closure.
type graph struct{ *store.Store }

// suspectTable is the working space of del, made once for each connection.
const suspectTable = `CREATE TEMPORARY TABLE suspect (senior bigint NOT NULL, junior bigint NOT NULL)`

// inClosure is a condition on the roles in two columns. PostgreSQL would turn an
// EXISTS into a join, and might then look up only one of the two.
func inClosure(senior, junior string) string {
	return `((SELECT 1 FROM @closure known WHERE known.senior = ` + senior + ` AND known.junior = ` + junior + `) IS NOT NULL)`
}

// add inserts arcs. It is exact when each pair that they connect is connected
// by a path with only one of them, which holds for a TC-closed set.
func (g graph) add(arcs []pair) {
	g.Exec(`INSERT INTO @closure
		SELECT DISTINCT head.senior, below.junior
		FROM (
			SELECT DISTINCT above.senior, e.junior
			FROM `+pairsParameter+` e {join @closure above ON above.junior = e.senior}
			WHERE NOT `+inClosure("above.senior", "e.junior")+`
		) head {join @closure below ON below.senior = head.junior}
		WHERE true ON CONFLICT DO NOTHING`, store.Set(arcs))
	g.insertArcs(arcs)
}

// del deletes arcs. It takes out each pair that has a path through one of them,
// and puts back those that are joined by a trusted pair, an arc and a trusted
// pair. It is exact when no path holds two of the arcs, which makes them TC-closed.
//
// The paper tries every arc as the bridge. It is enough to try the one at which
// a path first reaches a suspect pair, so the work follows the suspects and not the whole closure.
func (g graph) del(arcs []pair) {
	if len(arcs) == 0 {
		return
	}
	g.deleteArcs(arcs)
	g.Exec(`INSERT INTO suspect
		SELECT DISTINCT head.senior, below.junior
		FROM (
			SELECT DISTINCT above.senior, e.junior FROM `+pairsParameter+` e {join @closure above ON above.junior = e.senior}
		) head {join @closure below ON below.senior = head.junior}`, store.Set(arcs))
	g.Exec(`DELETE FROM @closure WHERE (senior, junior) IN (SELECT senior, junior FROM suspect)`)
	g.Exec(`INSERT INTO @closure
		SELECT DISTINCT head.senior, below.junior
		FROM (
			SELECT DISTINCT s.senior, s.junior
			FROM suspect s {join @arc bridge ON bridge.junior = s.junior}
			{join @closure trusted ON trusted.senior = s.senior AND trusted.junior = bridge.senior}
		) head {join @closure below ON below.senior = head.junior}
		WHERE true ON CONFLICT DO NOTHING`)
	g.Exec(`{empty} suspect`)
}

// insertArcs leaves the closure alone, so the arcs must be implied by it.
func (g graph) insertArcs(arcs []pair) { g.insert("arc", arcs) }

func (g graph) insert(table string, pairs []pair) {
	if len(pairs) > 0 {
		g.Exec(`INSERT INTO @`+table+` SELECT senior, junior FROM `+pairsParameter+` e WHERE true ON CONFLICT DO NOTHING`, store.Set(pairs))
	}
}

// deleteArcs leaves the closure alone.
func (g graph) deleteArcs(arcs []pair) {
	if len(arcs) > 0 {
		g.Exec(`DELETE FROM @arc WHERE (senior, junior) IN (SELECT senior, junior FROM `+pairsParameter+` e)`, store.Set(arcs))
	}
}

func (g graph) addNode(role roleID) { g.Exec(`INSERT INTO @closure VALUES ($1, $1)`, role) }

// dropNodes removes roles with their arcs and pairs, and leaves every other pair alone.
func (g graph) dropNodes(roles []roleID) {
	if len(roles) == 0 {
		return
	}
	for _, rows := range []string{"arc WHERE senior", "arc WHERE junior", "closure WHERE senior", "closure WHERE junior"} {
		g.Exec(`DELETE FROM @`+rows+` IN `+rolesParameter, store.Set(roles))
	}
}

// below is the roles and all that they can access.
func (g graph) below(roles []roleID) []roleID {
	return store.Values[roleID](g.Store,
		`SELECT DISTINCT c.junior FROM `+rolesParameter+` r {join @closure c ON c.senior = r.id}`, store.Set(roles))
}

// from is the rows of the table "arc" or "closure" that start at the roles.
func (g graph) from(table string, roles []roleID) []pair {
	return queryPairs(g.Store,
		`SELECT t.senior, t.junior FROM `+rolesParameter+` r {join @`+table+` t ON t.senior = r.id}`, store.Set(roles))
}

// path is a shortest path from the pair's senior to its junior, which the closure must hold.
func (g graph) path(ends pair) []roleID {
	next := map[roleID][]roleID{}
	for _, arc := range queryPairs(g.Store, `SELECT a.senior, a.junior
		FROM @closure before {join @arc a ON a.senior = before.junior} {join @closure after ON after.senior = a.junior AND after.junior = $2}
		WHERE before.senior = $1
		ORDER BY a.senior, a.junior`, ends.senior, ends.junior) {
		next[arc.senior] = append(next[arc.senior], arc.junior)
	}
	previous := map[roleID]roleID{}
	for queue := []roleID{ends.senior}; len(queue) > 0; queue = queue[1:] {
		for _, role := range next[queue[0]] {
			if _, seen := previous[role]; !seen {
				previous[role] = queue[0]
				queue = append(queue, role)
			}
		}
	}
	var path []roleID
	for role, more := ends.junior, true; more; role, more = previous[role] {
		path = append(path, role)
	}
	slices.Reverse(path)
	return path
}
