package separate

import (
	"context"
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
)

// airs is the second stage of the backward algorithm. For each node it has the
// sets of additional irrevocable roles with which a user can come to hold the node's roles.
type airs struct {
	graph *backwardGraph
	rules *regression
	sets  *states.Table[logic.Lit]
	all   []air // each after the one that it was computed from
	index states.Index
	goal  airID

	followed int // edges along which a set was carried since the last change
	scratch  set
}

type airID int32

const noAir airID = -1

// air is one member of airs(node), with the way in which it was first computed.
type air struct {
	node, set states.ID
	parent    airID
	label     labelID // of the edge from the parent's node
	start     int32   // when there is no parent
	done      edgeID  // it has been carried along the edges below this, which the paper marks 1
}

func newAirs(g *backwardGraph, rules *regression) *airs {
	return &airs{graph: g, rules: rules, sets: states.NewTable[logic.Lit](rules.bound), goal: noAir, scratch: rules.newSet()}
}

// add returns the place of the air, or of an equal one that is there already.
func (a *airs) add(fresh air) airID {
	hi, lo := bits.Mul64(uint64(fresh.node)<<32|uint64(fresh.set), 0x9e3779b97f4a7c15)
	for id := range a.index.Candidates(hi ^ lo) {
		if a.all[id].node == fresh.node && a.all[id].set == fresh.set {
			return airID(id)
		}
	}
	id := airID(a.index.Add(hi ^ lo))
	a.all = push(a.all, fresh)
	if fresh.node == goalNode && a.goal == noAir {
		a.goal = id
	}
	return id
}

// spread carries the airs along the edges that they have not been carried along,
// and then does the same from one initial node after another, until the goal has one.
func (a *airs) spread(ctx context.Context) error {
	next, node := airID(0), states.ID(0)
	for a.goal == noAir {
		if err := mayGrow(ctx, len(a.all)); err != nil {
			return err
		}
		switch {
		case int(next) < len(a.all):
			a.carry(next)
			next++
		case int(node) < len(a.graph.nodes):
			a.seed(node)
			node++
		default:
			return nil
		}
	}
	return nil
}

// seed gives a node that a start contains the start's other irrevocable roles.
func (a *airs) seed(node states.ID) {
	roles := a.graph.table.At(node)
	for i, state := range a.rules.initial {
		if roles.SubsetOf(state) {
			difference(a.scratch, state, roles).Intersect(a.rules.irrevocable)
			extra, _ := a.sets.Intern(a.scratch)
			a.add(air{node: node, set: extra, parent: noAir, start: int32(i)})
		}
	}
}

// carry computes S ∪ ((V1 \ V2) ∩ Irrev) along each edge V1 → V2 that needs no role of S absent.
func (a *airs) carry(id airID) {
	g, from := a.graph, a.all[id]
	tail, extra := g.table.At(from.node), a.sets.At(from.set)
	for e := g.nodes[from.node].out; e >= from.done; e = g.edges[e].nextOut {
		edge := &g.edges[e]
		a.followed++
		if !g.labels[edge.label].unblocked.Matches(extra) {
			continue
		}
		carried := from.set
		if head := g.table.At(edge.to); differenceOverlaps(tail, head, a.rules.irrevocable) {
			difference(a.scratch, tail, head).Intersect(a.rules.irrevocable)
			a.scratch.Unite(extra)
			carried, _ = a.sets.Intern(a.scratch)
		}
		a.add(air{node: edge.to, set: carried, parent: id, label: edge.label})
	}
	a.all[id].done = edgeID(len(g.edges))
}

// pathTo gives the start and the edges from which an air was computed.
func (a *airs) pathTo(id airID) (from int, path []*label) {
	for ; a.all[id].parent != noAir; id = a.all[id].parent {
		path = append(path, &a.graph.labels[a.all[id].label])
	}
	slices.Reverse(path)
	return int(a.all[id].start), path
}
