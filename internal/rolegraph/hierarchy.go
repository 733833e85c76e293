package rolegraph

import "github.com/rolereach/rolereach/internal/rolegraph/store"

// A change of privileges never ends a pair between roles that remain, because it
// spreads along the hierarchy. So upkeep only has to find the pairs that are gained.

// newlyIncluded holds when the role held.role has all the privileges of the role low, and the closure does not say so yet.
// For a nested NOT EXISTS, PostgreSQL would hash the whole table of privileges.
func newlyIncluded() string {
	return `NOT ` + inClosure("held.role", "low.id") + `
		AND NOT EXISTS (SELECT 1 FROM @privilege needed WHERE needed.role = low.id
			AND (SELECT 1 FROM @privilege had WHERE had.role = held.role AND had.name = needed.name) IS NULL)`
}

// gainedBelow is the missing pairs that start at the roles.
func (d domain) gainedBelow(roles []roleID) []pair {
	return queryPairs(d.Store, `SELECT held.role, low.id FROM `+rolesParameter+` r
		{join @privilege held ON held.role = r.id} {join @role low ON low.anchor = held.name}
		WHERE `+newlyIncluded(), store.Set(roles))
}

// gainedAbove is the missing pairs that end at the roles.
func (d domain) gainedAbove(roles []roleID) []pair {
	return queryPairs(d.Store, `SELECT held.role, low.id FROM `+rolesParameter+` r
		{join @role low ON low.id = r.id} {join @privilege held ON held.name = low.anchor}
		WHERE `+newlyIncluded(), store.Set(roles))
}

// equalPairs is the pairs of the closure whose reverse was gained, so that their roles now have equal privileges.
func (d domain) equalPairs(gained []pair) []pair {
	return queryPairs(d.Store, `SELECT c.senior, c.junior FROM `+pairsParameter+` e
		{join @closure c ON c.senior = e.junior AND c.junior = e.senior}`, store.Set(gained))
}

// relate enters gained pairs. It returns the arcs that were needed, and the old ones that they made redundant.
// Each gained pair is an old pair, one new arc and an old pair, so add is exact.
func (d domain) relate(gained []pair) (added, redundant []pair) {
	added = queryPairs(d.Store, `WITH gained AS MATERIALIZED `+pairsParameter+`
		SELECT senior, junior FROM gained
		EXCEPT SELECT a.senior, e.junior FROM gained e {join @arc a ON a.junior = e.senior}
		EXCEPT SELECT e.senior, a.junior FROM gained e {join @arc a ON a.senior = e.junior}`, store.Set(gained))
	d.add(added)
	redundant = queryPairs(d.Store, `SELECT DISTINCT a.senior, a.junior
		FROM `+pairsParameter+` e {join @closure above ON above.junior = e.senior} {join @arc a ON a.senior = above.senior}
		{join @closure below ON below.senior = e.junior AND below.junior = a.junior}
		WHERE a.senior <> e.senior OR a.junior <> e.junior`, store.Set(added))
	d.deleteArcs(redundant)
	return added, redundant
}

// contract removes roles, but not their names. It returns the arcs that now bridge the gaps.
func (d domain) contract(roles []roleID) []pair {
	spanning := queryPairs(d.Store, `SELECT DISTINCT entering.senior, leaving.junior
		FROM `+rolesParameter+` r {join @closure inside ON inside.senior = r.id}
		{join @arc leaving ON leaving.senior = inside.junior} {join @arc entering ON entering.junior = r.id}
		WHERE inside.junior IN `+rolesParameter, store.Set(roles))
	d.dropNodes(roles)
	d.Exec(`DELETE FROM @privilege WHERE role IN `+rolesParameter, store.Set(roles))
	d.Exec(`DELETE FROM @role WHERE id IN `+rolesParameter, store.Set(roles))
	return queryPairs(d.Store, `INSERT INTO @arc
		SELECT c.senior, c.junior FROM `+pairsParameter+` e {join @closure c ON c.senior = e.senior AND c.junior = e.junior}
		WHERE NOT EXISTS (
			SELECT 1 FROM @closure upper {join @closure lower ON lower.senior = upper.junior AND lower.junior = e.junior}
			WHERE upper.senior = e.senior AND upper.junior NOT IN (e.senior, e.junior))
		RETURNING senior, junior`, store.Set(spanning))
}
