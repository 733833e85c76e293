package shared

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/engine/explicit/states"
)

// graph keeps states and their transitions from one version of a policy to the
// next. A node is brought up to date when a walk reaches it, in one piece, so a walk may stop anywhere.
type graph struct {
	history
	index   states.Index
	nodes   []node
	longest int // the most nodes that one walk has reached
}

type node struct {
	state state
	edges []edge // every move that was enabled in the epoch expanded

	expanded epoch // 0 for a node that has never been
	closed   epoch // the last in which no invisible step was enabled
	tested   epoch // the last in which that was tested
	reached  epoch
	link     link // in the epoch reached
}

type edge struct {
	move  move
	to    states.ID // None until it is needed, and again once a change has put it in doubt
	fired signature
}

func (g *graph) intern(s state) states.ID {
	hash := s.hash()
	for id := range g.index.Candidates(hash) {
		if slices.Equal(g.nodes[id].state, s) {
			g.nodes[id].closed = g.now
			return id
		}
	}
	g.nodes = append(g.nodes, node{state: slices.Clone(s), closed: g.now})
	return g.index.Add(hash)
}

// slack is how many nodes a graph may have beyond twice its longest walk.
const slack = 1 << 10

// collect drops the nodes that the last walk did not reach, once they are most of the graph.
func (g *graph) collect() {
	if len(g.nodes) <= 2*g.longest+slack {
		return
	}
	renamed := make([]states.ID, len(g.nodes))
	var index states.Index
	var kept []node
	for id, n := range g.nodes {
		renamed[id] = states.None
		if n.reached == g.now {
			renamed[id], kept = index.Add(n.state.hash()), append(kept, n)
		}
	}
	for _, n := range kept {
		for i, e := range n.edges {
			if e.to != states.None {
				n.edges[i].to = renamed[e.to]
			}
		}
	}
	g.index, g.nodes = index, kept
}

// walk is one breadth-first pass over a graph, from the roots of the present problem.
type walk struct {
	*graph
	x, probe *expander
	order    []states.ID
	goal     ref
	kept     int // nodes that were in the graph before
	computed int // transitions that the graph did not have
	before   states.ID
}

func (g *graph) newWalk(p *problem) *walk {
	g.collect()
	g.advance(p.reduced)
	return &walk{graph: g, x: newExpander(p), probe: newExpander(p), goal: noRef, before: states.ID(len(g.nodes))}
}

func (w *walk) run(ctx context.Context) error {
	defer func() { w.longest = max(w.longest, len(w.order)) }()
	for _, class := range w.x.roots {
		if err := w.x.interrupted(ctx); err != nil || w.goal != noRef {
			return err
		}
		w.reach(w.intern(w.x.root(class)), link{parent: noRef, root: class})
	}
	for i := 0; i < len(w.order) && w.goal == noRef; i++ {
		if err := w.expand(ctx, w.order[i]); err != nil {
			return err
		}
	}
	return nil
}

// reach queues a node on the walk's first visit to it.
func (w *walk) reach(id states.ID, from link) {
	n := &w.nodes[id]
	if n.reached == w.now {
		return
	}
	n.reached, n.link = w.now, from
	w.order = append(w.order, id)
	if id < w.before {
		w.kept++
	}
	if w.x.isGoal(n.state) {
		w.goal = ref(id)
	}
}

func (w *walk) expand(ctx context.Context, id states.ID) error {
	w.x.load(w.nodes[id].state)
	edges := w.update(&w.nodes[id])
	for i := 0; i < len(edges) && w.goal == noRef; i++ {
		if err := w.x.interrupted(ctx); err != nil {
			return err
		}
		e := &edges[i]
		if !w.x.admits(e.move) {
			continue
		}
		if e.to == states.None {
			e.to = w.intern(w.x.successor(e.move))
			e.fired = w.x.fired
			w.computed++
		}
		w.reach(e.to, link{parent: ref(id), move: e.move})
	}
	return nil
}

// update repairs the edges of the loaded node, trying only the rules that have changed since it was last expanded.
func (w *walk) update(n *node) []edge {
	c := w.after(n.expanded, w.x.problem)
	enabled, edges := w.x.enabled(c.visible), n.edges[:0]
	for _, e := range n.edges {
		if c.retest[e.move.at.party()].Has(e.move.effect) {
			i := slices.Index(enabled, e.move)
			if i < 0 {
				continue
			}
			enabled = slices.Delete(enabled, i, i+1)
		}
		if e.to != states.None && !w.stillLeadsThere(e, c) {
			e.to = states.None
		}
		edges = append(edges, e)
	}
	edges = slices.Grow(edges, len(enabled))
	for _, m := range enabled {
		edges = append(edges, edge{move: m, to: states.None})
	}
	n.edges, n.expanded = edges, w.now
	return edges
}

// stillLeadsThere reports whether the closure after an edge's move is what it was before the changes.
func (w *walk) stillLeadsThere(e edge, c *changes) bool {
	if c.helpers || e.fired&c.lost != 0 {
		return false
	}
	return len(c.gained[target])+len(c.gained[others]) == 0 || w.isClosed(&w.nodes[e.to])
}

// isClosed reports whether the invisible rules added since n was last closed leave it as it is.
func (w *walk) isClosed(n *node) bool {
	if n.closed != w.now && n.tested != w.now {
		n.tested = w.now
		w.probe.load(n.state)
		if len(w.probe.enabled(w.after(n.closed, w.x.problem).gained)) == 0 {
			n.closed = w.now
		}
	}
	return n.closed == w.now
}

func (g *graph) get(r ref) (state, link) { return g.nodes[r].state, g.nodes[r].link }
