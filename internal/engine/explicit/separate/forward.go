package separate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// forwardGraph is the paper's reduced transition graph G(I), up to the first state that meets the goal.
type forwardGraph struct {
	*transitions
	table *states.Table[logic.Lit]
	nodes []forwardNode
	edges []forwardEdge
	roots []states.ID // by start
	goal  states.ID

	expanded int // states whose transitions were found by trying every visible rule
	scratch  set
}

type forwardNode struct {
	parent     states.ID
	effect     logic.Lit // of the transition from parent
	first, end edgeID
	processed  bool // it has all its transitions; otherwise it has none
}

type forwardEdge struct {
	effect logic.Lit
	to     states.ID
}

// newForwardGraph has the initial states, all unprocessed.
func newForwardGraph(in *instance) *forwardGraph {
	g := &forwardGraph{transitions: newTransitions(in), table: states.NewTable[logic.Lit](in.bound), goal: states.None, scratch: in.newSet()}
	for from := range in.starts {
		g.initial(g.scratch, from, nil)
		g.roots = append(g.roots, g.intern(g.scratch, states.None, 0))
	}
	return g
}

func (g *forwardGraph) intern(state set, parent states.ID, effect logic.Lit) states.ID {
	id, isNew := g.table.Intern(state)
	if isNew {
		g.nodes = push(g.nodes, forwardNode{parent: parent, effect: effect})
		if g.goal == states.None && g.isGoal(state) {
			g.goal = id
		}
	}
	return id
}

func (g *forwardGraph) successor(from states.ID, effect logic.Lit) states.ID {
	copy(g.scratch, g.table.At(from))
	g.take(g.scratch, effect, nil)
	return g.intern(g.scratch, from, effect)
}

func (g *forwardGraph) edgesOf(id states.ID) []forwardEdge {
	return g.edges[g.nodes[id].first:g.nodes[id].end]
}

// markProcessed gives a state the edges from first on.
func (g *forwardGraph) markProcessed(id states.ID, first int) {
	node := &g.nodes[id]
	node.first, node.end, node.processed = edgeID(first), edgeID(len(g.edges)), true
}

// explore is the non-incremental algorithm. It goes on from the unprocessed states, breadth first.
func (g *forwardGraph) explore(ctx context.Context) error {
	for id := states.ID(0); int(id) < len(g.nodes) && g.goal == states.None; id++ {
		if g.nodes[id].processed {
			continue
		}
		if err := mayGrow(ctx, len(g.edges)); err != nil {
			return err
		}
		state, first := g.table.At(id), len(g.edges)
		for _, effect := range g.visible {
			if g.enabling(state, effect) != nil {
				g.edges = push(g.edges, forwardEdge{effect, g.successor(id, effect)})
			}
		}
		g.markProcessed(id, first)
		g.expanded++
	}
	return nil
}

func (g *forwardGraph) answer() answer {
	a := answer{verdict: policy.Unreachable, stats: engine.Stats{States: len(g.nodes), Transitions: len(g.edges)}}
	if g.goal != states.None {
		a.verdict, a.plan = policy.Reachable, g.planTo(g.goal)
	}
	return a
}

// planTo walks the path to a state again, to spell out its invisible transitions.
func (g *forwardGraph) planTo(id states.ID) plan {
	var effects []logic.Lit
	for ; g.nodes[id].parent != states.None; id = g.nodes[id].parent {
		effects = append(effects, g.nodes[id].effect)
	}
	run, state := plan{start: slices.Index(g.roots, id)}, g.newSet()
	g.initial(state, run.start, &run)
	for _, effect := range slices.Backward(effects) {
		run.steps = append(run.steps, g.enabling(state, effect).key)
		g.take(state, effect, &run)
	}
	return run
}

// freshForward builds a graph for each instance, and keeps none.
type freshForward struct{}

func (freshForward) solve(ctx context.Context, in *instance) (answer, error) {
	return new(storedForward).solve(ctx, in)
}

// storedForward builds each instance's graph from the one before.
type storedForward struct{ graph *forwardGraph }

func (s *storedForward) solve(ctx context.Context, in *instance) (answer, error) {
	g, kept := newForwardGraph(in), 0
	if s.graph != nil {
		var err error
		if kept, err = newUpdate(s.graph, g).run(ctx); err != nil {
			return answer{}, err
		}
	}
	// Each state is processed or not, so the graph is worth keeping even if the search is cut short.
	s.graph = g
	if err := g.explore(ctx); err != nil {
		return answer{}, err
	}
	a := g.answer()
	a.kept = kept
	return a, nil
}
