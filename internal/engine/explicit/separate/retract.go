package separate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// retract is the half of IncBack that takes away: it drops the nodes, edges and
// airs that the new rules do not support, and marks the edges along which airs
// must be carried again. The two stages then go on from what is left.
func (s *storedBackward) retract(rules *regression) {
	old := s.airs
	r := retraction{
		nowRevocable:   widen(rules.newSet(), old.rules.irrevocable),
		nowIrrevocable: slices.Clone(rules.irrevocable),
	}
	r.nowIrrevocable.Subtract(r.nowRevocable)
	r.nowRevocable.Subtract(rules.irrevocable)
	r.renumbering = s.graph.prune(rules)
	if r.renumbering == nil && r.nowRevocable.IsEmpty() && r.nowIrrevocable.IsEmpty() {
		old.rules, old.followed = rules, 0
		return
	}
	s.airs = newAirs(s.graph, rules)
	r.keepAirs(old, s.airs)
}

// renumbering follows the nodes, edges and labels of a graph through a pruning. When it is nil, nothing moved.
type renumbering struct {
	nodes  []states.ID // None for a dropped node
	edges  []edgeID    // the number of kept edges below each, and below the end
	labels []labelID   // likewise
}

func (r *renumbering) keepsLabel(id labelID) bool { return r.labels[id] < r.labels[id+1] }

// prune deletes the labels that the rules lack, with their edges and the nodes that then have no path to the goal.
func (g *backwardGraph) prune(rules *regression) *renumbering {
	present := labelKeys(rules.labels)
	r := &renumbering{labels: make([]labelID, 1, len(g.labels)+1)}
	var labels []label
	for _, l := range g.labels {
		if present[l.key] {
			labels = append(labels, l)
		}
		r.labels = append(r.labels, labelID(len(labels)))
	}
	widened := bitset.Words(rules.bound) > bitset.Words(g.bound)
	if g.bound = rules.bound; len(labels) == len(g.labels) && !widened {
		return nil
	}
	g.labels = labels
	g.keepNodes(r, g.validNodes(r), widened)

	edges := g.edges
	g.edges, r.edges = edges[:0], make([]edgeID, len(edges)+1)
	for i, edge := range edges {
		if to := r.nodes[edge.to]; to != states.None && r.keepsLabel(edge.label) {
			g.link(r.nodes[edge.from], to, r.labels[edge.label])
		}
		r.edges[i+1] = edgeID(len(g.edges))
	}
	return r
}

// validNodes chains back from the goal. Deleting the nodes without outgoing edges would leave dead cycles behind.
func (g *backwardGraph) validNodes(r *renumbering) []bool {
	valid := make([]bool, len(g.nodes))
	valid[goalNode] = true
	todo := append(make([]states.ID, 0, len(g.nodes)), goalNode)
	for i := 0; i < len(todo); i++ {
		for e := g.nodes[todo[i]].in; e != noEdge; e = g.edges[e].nextIn {
			if edge := &g.edges[e]; !valid[edge.from] && r.keepsLabel(edge.label) {
				valid[edge.from], todo = true, append(todo, edge.from)
			}
		}
	}
	return valid
}

// keepNodes leaves the valid nodes in their order, with no edges.
func (g *backwardGraph) keepNodes(r *renumbering, valid []bool, widened bool) {
	nodes, old := g.nodes, g.table
	if widened || slices.Contains(valid, false) {
		g.table = states.NewTable[logic.Lit](g.bound)
	}
	g.nodes, r.nodes = nodes[:0], noStates(len(nodes))
	roles := bitset.New[logic.Lit](g.bound)
	for id, node := range nodes {
		if !valid[id] {
			continue
		}
		if g.table != old {
			g.table.Intern(widen(roles, old.At(states.ID(id))))
		}
		r.nodes[id] = states.ID(len(g.nodes))
		g.nodes = append(g.nodes, backwardNode{out: noEdge, in: noEdge, tried: r.labels[node.tried]})
	}
}

type retraction struct {
	*renumbering
	nowRevocable, nowIrrevocable set // the roles that have left Irrev, and those that have joined it
}

// move renumbers an air's place in the graph. It reports false when its node or edge is gone.
func (r *retraction) move(a *air) bool {
	if r.renumbering == nil {
		return true
	}
	a.node, a.done = r.nodes[a.node], r.edges[a.done]
	if a.parent != noAir {
		if !r.keepsLabel(a.label) {
			return false
		}
		a.label = r.labels[a.label]
	}
	return a.node != states.None
}

// keepAirs copies the airs whose computation still stands, without the roles that have become revocable: the paper's rm(T, airs(V)).
func (r *retraction) keepAirs(old, kept *airs) {
	sets, shrunk := noStates(old.sets.Len()), make([]bool, old.sets.Len())
	place, lostAir := make([]airID, len(old.all)), make([]bool, len(kept.graph.nodes))
	var unblocked []airID
	kept.all = make([]air, 0, len(old.all))
	for id, a := range old.all {
		place[id] = noAir
		if !r.move(&a) || !r.stands(kept, &a, place) {
			if a.node != states.None {
				lostAir[a.node] = true
			}
			continue
		}
		was := a.set
		if sets[was] == states.None {
			shrunk[was] = widen(kept.scratch, old.sets.At(was)).Overlaps(r.nowRevocable)
			kept.scratch.Subtract(r.nowRevocable)
			sets[was], _ = kept.sets.Intern(kept.scratch)
		}
		a.set = sets[was]
		if place[id] = kept.add(a); shrunk[was] {
			unblocked = append(unblocked, place[id])
		}
	}
	r.reopen(kept, lostAir, unblocked)
}

// stands renumbers an air's parent. It reports false when the parent is gone, or when the air would now have a role that has become irrevocable.
func (r *retraction) stands(kept *airs, a *air, place []airID) bool {
	var before set
	if a.parent == noAir {
		before = kept.rules.initial[a.start]
	} else {
		if a.parent = place[a.parent]; a.parent == noAir {
			return false
		}
		before = kept.graph.table.At(kept.all[a.parent].node)
	}
	return !differenceOverlaps(before, kept.graph.table.At(a.node), r.nowIrrevocable)
}

// reopen has the airs carried again along each edge that may now give another
// set. That includes the edges into a node that lost one, which may have a second derivation.
func (r *retraction) reopen(kept *airs, lostAir []bool, unblocked []airID) {
	g, anyIrrevocable := kept.graph, !r.nowIrrevocable.IsEmpty()
	again, wasBlocked := make([]bool, len(g.nodes)), make([]bool, len(g.nodes))
	for i := range g.edges {
		edge := &g.edges[i]
		if lostAir[edge.to] || anyIrrevocable && differenceOverlaps(g.table.At(edge.from), g.table.At(edge.to), r.nowIrrevocable) {
			again[edge.from] = true
		}
		if len(unblocked) > 0 && !g.labels[edge.label].unblocked.Matches(r.nowRevocable) {
			wasBlocked[edge.from] = true
		}
	}
	for id := range kept.all {
		if a := &kept.all[id]; again[a.node] {
			a.done = 0
		}
	}
	for _, id := range unblocked {
		if a := &kept.all[id]; wasBlocked[a.node] {
			a.done = 0
		}
	}
}
