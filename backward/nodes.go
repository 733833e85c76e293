package backward

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/work"
	"github.com/rolereach/rolereach/logic"
)

// step names a cube by its decoration: it is the pre-image of the parent under an action.
// With no parent, it is the goal whose index is binding.User.
type step struct {
	parent  *node
	action  *action
	binding logic.Binding
}

// isVoid reports whether the step's cube no longer has to be accounted for.
func (way step) isVoid() bool {
	return way.parent != nil && (way.action.withdrawn || way.parent.removed)
}

// kind says where a cube of B came from.
type kind uint8

const (
	exact     kind = iota // a goal, or a pre-image of an exact cube: every state in it reaches the goal
	candidate             // a lemma that no known state satisfies
	excluded              // a lemma that an invariant vouches for
)

// node is a cube of B.
type node struct {
	cube logic.Cube
	kind kind

	// For an exact cube, the actions from it up to a goal are its decoration.
	step
	children []*node

	covers       []step  // set aside because of this cube; they return to P when it goes
	firstCovered [1]step // room for covers, which most often has just one
	expanded     bool
	removed      bool

	// These are only meaningful inside collect.
	marked  bool
	restsOn []*node
}

// nodeSet is B.
type nodeSet struct {
	nodes      []*node // with the removed ones, until they are collected
	index      *logic.Index[*node]
	containing [][]*node // by literal; with some removed ones
	live       int
	dirty      bool // B has changed since it was collected
	removals   int  // removed nodes that containing may list
	size       int  // of B and P together, when it was collected
}

func (b *nodeSet) init(lits int) {
	b.index, b.containing = logic.NewIndex[*node](lits), make([][]*node, lits)
}

func isRemoved(n *node) bool { return n.removed }

func (s *search) add(c logic.Cube, k kind) *node {
	n := &node{cube: c, kind: k}
	s.insert(n)
	s.result.NewCubes++
	return n
}

func (s *search) insert(n *node) {
	n.covers = n.firstCovered[:0]
	s.nodes, s.dirty = append(s.nodes, n), true
	s.index.Add(n.cube, n)
	for _, conjunction := range n.cube {
		for _, l := range conjunction {
			if list := s.containing[l]; len(list) == 0 || list[len(list)-1] != n {
				s.containing[l] = append(list, n)
			}
		}
		s.work += work.Counter(100 + 10*len(conjunction))
	}
	s.live++
}

// with lists the cubes of B that have the literal.
func (s *search) with(l logic.Lit) []*node {
	s.containing[l] = slices.DeleteFunc(s.containing[l], isRemoved)
	return s.containing[l]
}

// setAside records that a cube adds nothing to B while all of by are in it.
func (s *search) setAside(way step, by ...*node) {
	for _, n := range by {
		if n != way.parent {
			n.covers = append(n.covers, way)
		}
	}
}

// remove is Filter for one cube: it takes out the cube and those whose decorations pass through it,
// and reopens what they covered. The paper leaves that out, and so loses cubes that a removed one had subsumed.
func (s *search) remove(n *node) {
	if n.removed {
		return
	}
	n.removed = true
	removed := []*node{n}
	for i := 0; i < len(removed); i++ {
		for _, child := range removed[i].children {
			if !child.removed {
				child.removed, removed = true, append(removed, child)
			}
		}
	}
	s.live, s.removals, s.dirty = s.live-len(removed), s.removals+len(removed), true
	for _, n := range removed {
		s.index.Delete(n.cube, n)
		for _, way := range n.covers {
			if !way.isVoid() {
				s.offer(way)
			}
		}
		n.covers, n.children = nil, nil
	}
}

// isNeeded removes a lemma that covers nothing any more, so that its pre-images need no look.
func (s *search) isNeeded(n *node) bool {
	for len(n.covers) > 0 && n.covers[len(n.covers)-1].isVoid() {
		pop(&n.covers)
	}
	if n.kind != exact && len(n.covers) == 0 {
		s.remove(n)
	}
	return !n.removed
}

// collect removes the lemmas that no goal or exact cube rests on, and forgets what is removed or void.
func (s *search) collect() {
	if !s.dirty {
		return
	}
	s.nodes = slices.DeleteFunc(s.nodes, isRemoved)
	var needed []*node
	need := func(n *node) {
		if !n.marked {
			n.marked, needed = true, append(needed, n)
		}
	}
	for _, n := range s.nodes {
		if n.kind == exact {
			need(n)
			continue
		}
		for _, way := range n.covers {
			switch {
			case way.isVoid():
			case way.parent == nil || way.parent.kind == exact:
				need(n)
			default:
				way.parent.restsOn = append(way.parent.restsOn, n)
			}
		}
	}
	for i := 0; i < len(needed); i++ {
		for _, n := range needed[i].restsOn {
			need(n)
		}
	}
	for _, n := range s.nodes {
		if !n.marked {
			n.covers = nil
			s.remove(n)
		}
		n.marked, n.restsOn = false, n.restsOn[:0]
	}
	s.compact()
}

func (s *search) compact() {
	for _, list := range []*[]*node{&s.nodes, &s.invariants, &s.unchecked} {
		*list = slices.DeleteFunc(*list, isRemoved)
	}
	s.obligations = slices.DeleteFunc(s.obligations, step.isVoid)
	s.frontier.deleteFunc(step.isVoid)
	s.size, s.dirty = len(s.nodes)+len(s.obligations)+len(s.frontier.heap), false
	for _, n := range s.nodes {
		n.covers, n.children = slices.DeleteFunc(n.covers, step.isVoid), slices.DeleteFunc(n.children, isRemoved)
		s.size += len(n.covers)
	}
	if s.removals > s.live+len(s.containing) {
		for l := range logic.Lit(len(s.containing)) {
			s.with(l)
		}
		for _, a := range s.byRule {
			if a != nil {
				a.nodes = slices.DeleteFunc(a.nodes, isRemoved)
			}
		}
		s.removals = 0
	}
}
