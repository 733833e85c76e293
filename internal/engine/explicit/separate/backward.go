package separate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// backwardGraph is the paper's G_b, the first stage of the backward algorithm.
// A node is a set of roles that is enough to go on to the goal, irrevocable roles aside.
type backwardGraph struct {
	bound  int
	labels []label // in the order of their arrival
	table  *states.Table[logic.Lit]
	nodes  []backwardNode
	edges  []backwardEdge

	regressed int // edges computed since the last change
}

type labelID int32

// goalNode is {goalMet}. The paper's goal node is the tail of the edge into it.
const goalNode states.ID = 0

type backwardNode struct {
	out, in edgeID  // the newest edge of each list
	tried   labelID // it has its edges for the labels below this
}

type backwardEdge struct {
	from, to        states.ID
	label           labelID
	nextOut, nextIn edgeID
}

func newBackwardGraph(bound int) *backwardGraph {
	g := &backwardGraph{bound: bound, table: states.NewTable[logic.Lit](bound)}
	goal := bitset.New[logic.Lit](bound)
	goal.Add(goalMet)
	g.intern(goal)
	return g
}

func (g *backwardGraph) intern(roles set) states.ID {
	id, isNew := g.table.Intern(roles)
	if isNew {
		g.nodes = push(g.nodes, backwardNode{out: noEdge, in: noEdge})
	}
	return id
}

func (g *backwardGraph) link(from, to states.ID, by labelID) {
	id := edgeID(len(g.edges))
	g.edges = push(g.edges, backwardEdge{from, to, by, g.nodes[from].out, g.nodes[to].in})
	g.nodes[from].out, g.nodes[to].in = id, id
}

// grow gives each node the edges for the labels that it has not tried: all of them for a new node, the added ones for the rest.
func (g *backwardGraph) grow(ctx context.Context, helpers set) error {
	byEffect, all := make([][]labelID, g.bound), labelID(len(g.labels))
	for id := range all {
		byEffect[g.labels[id].effect] = append(byEffect[g.labels[id].effect], id)
	}
	targets, scratch := bitset.New[logic.Lit](g.bound), bitset.New[logic.Lit](g.bound)
	for to := states.ID(0); int(to) < len(g.nodes); to++ {
		tried := g.nodes[to].tried
		if tried == all {
			continue
		}
		if err := mayGrow(ctx, len(g.edges)); err != nil {
			return err
		}
		findTargets(targets, g.table.At(to), helpers)
		for l := range targets.All() {
			for ids := byEffect[l]; len(ids) > 0 && ids[len(ids)-1] >= tried; ids = ids[:len(ids)-1] {
				g.regress(to, ids[len(ids)-1], scratch)
			}
		}
		g.nodes[to].tried = all
	}
	return nil
}

// findTargets gives the roles that an edge into the node may assign: any of its own, unless it has a helper to spell out first.
func findTargets(targets, node, helpers set) {
	if copy(targets, node); !node.Overlaps(helpers) {
		return
	}
	for l := range node.All() {
		if helpers.Has(l) {
			clear(targets)
			targets.Add(l)
		}
	}
}

// regress adds the edge (V \ {T}) ∪ P → V, if V holds nothing that the rule needs absent.
func (g *backwardGraph) regress(to states.ID, by labelID, tail set) {
	head, label := g.table.At(to), &g.labels[by]
	if !label.consistent.Matches(head) {
		return
	}
	copy(tail, head)
	tail.Remove(label.effect)
	tail.AddAll(label.needs)
	g.link(g.intern(tail), to, by)
	g.regressed++
}

// stats leaves out the node and the edges that stand for the goal, which the paper does not have.
func (g *backwardGraph) stats() engine.Stats {
	stats := engine.Stats{States: len(g.nodes) - 1, Transitions: len(g.edges)}
	for e := g.nodes[goalNode].in; e != noEdge; e = g.edges[e].nextIn {
		stats.Transitions--
	}
	return stats
}

// storedBackward is the backward algorithm, and IncBack from its second instance on.
type storedBackward struct {
	graph *backwardGraph
	airs  *airs
}

func (s *storedBackward) solve(ctx context.Context, in *instance) (answer, error) {
	rules, kept := newRegression(in), 0
	if s.graph == nil {
		s.graph = newBackwardGraph(in.bound)
		s.airs = newAirs(s.graph, rules)
	} else {
		s.retract(rules)
		kept = s.graph.stats().States
	}
	s.graph.addLabels(rules.labels)
	if err := s.graph.grow(ctx, in.helpers); err != nil {
		return answer{}, err
	}
	if err := s.airs.spread(ctx); err != nil {
		return answer{}, err
	}
	a := answer{verdict: policy.Unreachable, stats: s.graph.stats(), kept: kept}
	if s.airs.goal != noAir {
		a.verdict, a.plan = policy.Reachable, rules.planAlong(s.airs.pathTo(s.airs.goal))
	}
	return a, nil
}

func (g *backwardGraph) addLabels(labels []label) {
	known := labelKeys(g.labels)
	g.labels = append(g.labels, slices.DeleteFunc(slices.Clone(labels), func(l label) bool { return known[l.key] })...)
	g.regressed = 0
}

func labelKeys(labels []label) map[labelKey]bool {
	keys := make(map[labelKey]bool, len(labels))
	for i := range labels {
		keys[labels[i].key] = true
	}
	return keys
}
