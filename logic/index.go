package logic

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
)

// Index holds cubes, each with a value, in a trie over their literals. A question
// becomes a bit set, and follows only the edges in it. It is not safe for concurrent use.
type Index[T any] struct {
	root  branch[T]
	asked bitset.Set[Lit]
}

// branch is a plain list until it outgrows maxLeaf. Then it lists only the cubes with no further literal.
type branch[T any] struct {
	entries []entry[T]
	edges   []edge[T]
	split   bool
}

const maxLeaf = 16

type edge[T any] struct {
	lit Lit
	to  *branch[T]
}

type entry[T any] struct {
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
func NewIndex[T any](lits int) *Index[T] { return &Index[T]{asked: bitset.New[Lit](lits)} }

// Add keeps a cube, which must not change afterwards.
func (x *Index[T]) Add(c Cube, value T) { x.root.add(entry[T]{c.signature(), c, value}, c.key(), 0) }

func (b *branch[T]) add(e entry[T], key []Lit, depth int) {
	for ; b.split && depth < len(key); depth++ {
		b = b.follow(key[depth])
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

func (b *branch[T]) follow(l Lit) *branch[T] {
	for _, e := range b.edges {
		if e.lit == l {
			return e.to
		}
	}
	b.edges = append(b.edges, edge[T]{l, &branch[T]{}})
	return b.edges[len(b.edges)-1].to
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

func (b *branch[T]) find(c Cube, s signature, lits bitset.Set[Lit]) *entry[T] {
	for i := range b.entries {
		if e := &b.entries[i]; e.signature.subsetOf(s) && e.cube.Subsumes(c) {
			return e
		}
	}
	for _, next := range b.edges {
		if lits.Has(next.lit) {
			if e := next.to.find(c, s, lits); e != nil {
				return e
			}
		}
	}
	return nil
}

// DeleteFunc removes the cubes whose value is unwanted.
func (x *Index[T]) DeleteFunc(unwanted func(T) bool) { x.root.prune(unwanted) }

func (b *branch[T]) prune(unwanted func(T) bool) (empty bool) {
	b.entries = slices.DeleteFunc(b.entries, func(e entry[T]) bool { return unwanted(e.value) })
	b.edges = slices.DeleteFunc(b.edges, func(e edge[T]) bool { return e.to.prune(unwanted) })
	return len(b.entries)+len(b.edges) == 0
}
