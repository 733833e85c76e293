package certificate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
)

// cubeID names a cube of an index. Cubes with the same conjunctions, in any order, have one name.
type cubeID int32

const noCube cubeID = -1

// cubeSet is some of the cubes that an index had when the set was made.
type cubeSet = bitset.Set[cubeID]

// index stores cubes, and finds one that subsumes what is known of some users.
//
// It is two tries. In the first a path is the literals of a conjunction, and cubes of one user end there.
// In the second a path is the conjunctions of any other cube, each by its number.
type index struct {
	lemmas []lemma // by cubeID
	goal   derivation
	nodes  []node
	edges  map[edge]nodeID // all but the first of each node

	// The state of a search.
	within      cubeSet
	satisfiedBy [][]int // the users, by number of a conjunction
	satisfied   []label // the conjunctions that have any
	matching    matching
}

type (
	nodeID int32
	label  int32 // a literal, or the number of a conjunction
)

const (
	conjunctionRoot nodeID = iota
	cubeRoot
	noLabel label = -1
)

type edge struct {
	from  nodeID
	label label
}

type node struct {
	first  label  // of the edge to the next node in order, or noLabel
	others uint64 // the bits of its other edges' labels, which save most look-ups
	cube   cubeID // the cube that ends here
	number label  // of the conjunction that ends here, if a cube of several users has it
}

var emptyNode = node{first: noLabel, cube: noCube, number: noLabel}

func (l label) bit() uint64 { return 1 << (uint32(l) * 0x9e3779b1 >> 26) }

func newIndex(cubes int) *index {
	return &index{
		lemmas: make([]lemma, 0, cubes),
		nodes:  append(make([]node, 0, 2+2*cubes), emptyNode, emptyNode),
		edges:  make(map[edge]nodeID, cubes),
	}
}

func (x *index) child(at nodeID, l label) (nodeID, bool) {
	if n := &x.nodes[at]; n.first == l || n.others&l.bit() == 0 {
		return at + 1, n.first == l
	}
	next, found := x.edges[edge{at, l}]
	return next, found
}

// extend follows a path, and makes the nodes that are missing.
func extend[L literal | label](x *index, at nodeID, path []L) *node {
	for _, l := range path {
		next, found := x.child(at, label(l))
		if !found {
			next, x.nodes = nodeID(len(x.nodes)), append(x.nodes, emptyNode)
			if from := &x.nodes[at]; next == at+1 {
				from.first = label(l)
			} else {
				x.edges[edge{at, label(l)}], from.others = next, from.others|label(l).bit()
			}
		}
		at = next
	}
	return &x.nodes[at]
}

// add names a cube, and copies it if it is new.
func (x *index) add(c cube) cubeID {
	var end *node
	if len(c) == 1 {
		end = extend(x, conjunctionRoot, c[0])
	} else {
		path := each(c, x.number)
		slices.Sort(path)
		end = extend(x, cubeRoot, path)
	}
	if end.cube == noCube {
		end.cube, x.lemmas = cubeID(len(x.lemmas)), append(x.lemmas, lemma{cube: each(c, slices.Clone)})
	}
	return end.cube
}

func (x *index) number(c conjunction) label {
	end := extend(x, conjunctionRoot, c)
	if end.number == noLabel {
		end.number, x.satisfiedBy = label(len(x.satisfiedBy)), append(x.satisfiedBy, nil)
	}
	return end.number
}

func (x *index) setOf(lists ...[]cubeID) cubeSet {
	set := bitset.New[cubeID](len(x.lemmas))
	for _, ids := range lists {
		set.AddAll(ids)
	}
	return set
}

// find gives a cube of the set of which each conjunction is part of a different one of the users', or noCube.
func (x *index) find(within cubeSet, users []conjunction) cubeID {
	for _, n := range x.satisfied {
		x.satisfiedBy[n] = x.satisfiedBy[n][:0]
	}
	x.within, x.satisfied = within, x.satisfied[:0]
	for u, user := range users {
		if id := x.findConjunctions(conjunctionRoot, user, u); id != noCube {
			return id
		}
	}
	if len(users) < 2 || len(x.satisfied) == 0 {
		return noCube
	}
	slices.Sort(x.satisfied)
	x.matching.reset(len(users))
	return x.findCube(cubeRoot, x.satisfied)
}

func (x *index) wanted(id cubeID) bool {
	return id != noCube && int(id) < 64*len(x.within) && x.within.Has(id)
}

// findConjunctions notes the conjunctions that a user satisfies, until one of them is a wanted cube by itself.
func (x *index) findConjunctions(at nodeID, rest conjunction, user int) cubeID {
	here := x.nodes[at]
	if x.wanted(here.cube) {
		return here.cube
	}
	if n := here.number; n != noLabel {
		if x.satisfiedBy[n] = append(x.satisfiedBy[n], user); len(x.satisfiedBy[n]) == 1 {
			x.satisfied = append(x.satisfied, n)
		}
	}
	for i, l := range rest {
		if next, found := x.child(at, label(l)); found {
			if id := x.findConjunctions(next, rest[i+1:], user); id != noCube {
				return id
			}
		}
	}
	return noCube
}

// findCube follows the paths whose conjunctions can each be matched with a user of their own.
func (x *index) findCube(at nodeID, rest []label) cubeID {
	if id := x.nodes[at].cube; x.wanted(id) {
		return id
	}
	for i, n := range rest {
		if next, found := x.child(at, n); found && x.matching.push(x.satisfiedBy[n]) {
			if id := x.findCube(next, rest[i:]); id != noCube {
				return id
			}
			x.matching.pop()
		}
	}
	return noCube
}
