package logic

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
)

// Index holds cubes, each with a value, in a trie over their literals. It finds one that
// subsumes a given cube. It is made by [NewIndex], and is not safe for concurrent use.
type Index[T comparable] struct {
	root  branch[T]
	asked bitset.Set[Lit]
}

// branch is a plain list until it outgrows maxLeaf. Then it lists only the cubes with no further literal.
type branch[T comparable] struct {
	entries  []entry[T]
	labels   []Lit // of the children, in increasing order
	children []*branch[T]
	split    bool
}

const maxLeaf = 16

type entry[T comparable] struct {
	signature signature
	cube      Cube
	value     T
}

// signature is a cube's literals folded into a small bit set.
type signature [2]uint64

func (c Cube) signature() (s signature) {
	for _, conjunction := range c {
		for _, l := range conjunction {
			s[l>>6&1] |= 1 << (l & 63)
		}
	}
	return s
}

func (s signature) subsetOf(other signature) bool { return s[0]&^other[0]|s[1]&^other[1] == 0 }

// key lists the literals of all the conjunctions together, in increasing order.
func (c Cube) key() []Lit {
	if len(c) == 1 {
		return c[0]
	}
	lits := slices.Concat(c...)
	slices.Sort(lits)
	return slices.Compact(lits)
}

// NewIndex returns an empty index for cubes over so many literals.
func NewIndex[T comparable](lits int) *Index[T] { return &Index[T]{asked: bitset.New[Lit](lits)} }

// Add keeps a cube, which must not change afterwards.
func (x *Index[T]) Add(c Cube, value T) { x.root.add(entry[T]{c.signature(), c, value}, c.key(), 0) }

func (b *branch[T]) add(e entry[T], key []Lit, depth int) {
	for ; b.split && depth < len(key); depth++ {
		at, found := slices.BinarySearch(b.labels, key[depth])
		if !found {
			b.labels, b.children = slices.Insert(b.labels, at, key[depth]), slices.Insert(b.children, at, &branch[T]{})
		}
		b = b.children[at]
	}
	b.entries = append(b.entries, e)
	if !b.split && len(b.entries) > maxLeaf {
		entries := b.entries
		b.entries, b.split = nil, true
		for _, moved := range entries {
			b.add(moved, moved.cube.key(), depth)
		}
	}
}

// Subsumer returns the value of some cube that subsumes c.
func (x *Index[T]) Subsumer(c Cube) (value T, found bool) {
	for _, conjunction := range c {
		x.asked.AddAll(conjunction)
	}
	if e := x.root.find(c, c.signature(), x.asked); e != nil {
		value, found = e.value, true
	}
	for _, conjunction := range c {
		for _, l := range conjunction {
			x.asked.Remove(l)
		}
	}
	return value, found
}

// lookupCost is what looking up one literal costs, in tests of a label.
const lookupCost = 8

// find follows the edges whose labels are in lits, the literals of c.
func (b *branch[T]) find(c Cube, s signature, lits bitset.Set[Lit]) *entry[T] {
	for i := range b.entries {
		if e := &b.entries[i]; e.signature.subsetOf(s) && e.cube.Subsumes(c) {
			return e
		}
	}
	if len(c) == 1 && lookupCost*len(c[0]) < len(b.labels) {
		for _, l := range c[0] {
			if at, found := slices.BinarySearch(b.labels, l); found {
				if e := b.children[at].find(c, s, lits); e != nil {
					return e
				}
			}
		}
		return nil
	}
	for at, l := range b.labels {
		if lits.Has(l) {
			if e := b.children[at].find(c, s, lits); e != nil {
				return e
			}
		}
	}
	return nil
}

// Delete removes a cube that was added with the value.
func (x *Index[T]) Delete(c Cube, value T) { x.root.remove(c.key(), value) }

func (b *branch[T]) remove(key []Lit, value T) (empty bool) {
	if !b.split || len(key) == 0 {
		b.entries = slices.DeleteFunc(b.entries, func(e entry[T]) bool { return e.value == value })
	} else if at, found := slices.BinarySearch(b.labels, key[0]); found && b.children[at].remove(key[1:], value) {
		b.labels, b.children = slices.Delete(b.labels, at, at+1), slices.Delete(b.children, at, at+1)
	}
	return len(b.entries)+len(b.labels) == 0
}
