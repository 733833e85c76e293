package rolegraph

import "github.com/rolereach/rolereach/internal/rolegraph/store"

// provider is the secure graph: the roles that a service role can access, the
// arcs among them, and the cross arcs. No path holds two cross arcs, so add and
// del are exact on any set of them.
type provider struct {
	graph
	// touched is the roles whose names or visibility may have changed. Names
	// reach the provider only at the end, so a script's passing states leave none there.
	touched map[roleID]bool
}

func (p provider) touch(roles ...roleID) {
	for _, role := range roles {
		p.touched[role] = true
	}
}

// isVisible is a condition on the role in a column.
func isVisible(column string) string { return inClosure(column, column) }

func (p provider) visible(roles []roleID) []roleID {
	return store.Values[roleID](p.Store, `SELECT id FROM `+rolesParameter+` r WHERE `+isVisible("r.id"), store.Set(roles))
}

func (p provider) hidden(roles []roleID) []roleID {
	return store.Values[roleID](p.Store, `SELECT id FROM `+rolesParameter+` r WHERE NOT `+isVisible("r.id"), store.Set(roles))
}

// fromVisible is the arcs that belong in the secure graph.
func (p provider) fromVisible(arcs []pair) []pair {
	return queryPairs(p.Store, `SELECT senior, junior FROM `+pairsParameter+` e WHERE `+isVisible("e.senior"), store.Set(arcs))
}

// extend adds arcs that start at visible roles. Those that end at hidden roles,
// which must be in d, bring with them the part of d that lies below.
func (p provider) extend(d domain, arcs []pair) {
	if len(arcs) == 0 {
		return
	}
	if tops := p.hidden(juniors(arcs)); len(tops) > 0 {
		// Nothing leads to these roles yet, so adding their pairs is plain insertion.
		revealed := p.hidden(d.below(tops))
		p.insert("closure", d.from("closure", revealed))
		p.insertArcs(d.from("arc", revealed))
		p.touch(revealed...)
	}
	p.add(arcs)
}

// retract deletes cross arcs, and hides the roles that no service role can access without them.
func (p provider) retract(arcs []pair) {
	if len(arcs) == 0 {
		return
	}
	p.del(arcs)
	p.forget(store.Values[roleID](p.Store, `SELECT DISTINCT below.junior FROM `+rolesParameter+` r {join @closure below ON below.senior = r.id}
		WHERE NOT EXISTS (SELECT 1 FROM @closure c WHERE c.junior = below.junior AND c.senior <= $2)`,
		store.Set(juniors(arcs)), lastRole(service)))
}

// forget removes roles on whose account no other pair holds.
func (p provider) forget(roles []roleID) {
	p.dropNodes(roles)
	p.touch(roles...)
}

func (p provider) hasArc(arc pair) bool {
	_, found := store.Value[int](p.Store, `SELECT 1 FROM @arc WHERE senior = $1 AND junior = $2`, arc.senior, arc.junior)
	return found
}

// crossArcs is the cross arcs that start or end at roles of one domain.
func (p provider) crossArcs(d store.DomainID, roles []roleID) []pair {
	ends := `a.junior = r.id AND a.senior <= $2`
	if d == service {
		ends = `a.senior = r.id AND a.junior > $2`
	}
	return queryPairs(p.Store, `SELECT a.senior, a.junior FROM `+rolesParameter+` r {join @arc a ON `+ends+`}`,
		store.Set(roles), lastRole(service))
}

// forgetDomain removes a domain's roles, and the restrictions that end at them.
func (p provider) forgetDomain(d store.DomainID) {
	p.forget(store.Values[roleID](p.Store,
		`SELECT DISTINCT junior FROM @closure WHERE junior BETWEEN $1 AND $2`, firstRole(d), lastRole(d)))
	p.Exec(`DELETE FROM @guard WHERE token BETWEEN $1 AND $2`, firstRole(d), lastRole(d))
}
