package planner

import (
	"iter"

	"github.com/rolereach/rolereach/internal/frontend/abac"
)

// index has a list for each item, all in one slice. A link is one more than an entry's place, and 0 ends a list.
type index[T any] struct {
	first   []int32
	entries []entry[T]
}

type entry[T any] struct {
	value T
	next  int32
}

func newIndex[T any](items int) index[T] {
	return index[T]{first: make([]int32, items), entries: make([]entry[T], 0, items/2)}
}

func (x *index[T]) add(item abac.Item, value T) {
	x.entries = append(x.entries, entry[T]{value, x.first[item]})
	x.first[item] = int32(len(x.entries))
}

func (x *index[T]) of(item abac.Item) iter.Seq[T] {
	return func(yield func(T) bool) {
		for at := x.first[item]; at != 0; at = x.entries[at-1].next {
			if !yield(x.entries[at-1].value) {
				return
			}
		}
	}
}
