// Package states numbers the states of an explicit search, and tests conjunctions on them.
package states

import (
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
)

// ID numbers the states of one [Table] from 0, in the order they were first seen.
type ID int32

// None is the ID of no state.
const None ID = -1

// Table interns sets of one fixed width. It is not safe for concurrent use while one goroutine interns.
type Table[T ~int32] struct {
	words int
	arena []uint64
	index Index
}

// NewTable returns an empty table for sets made by bitset.New[T](bound).
func NewTable[T ~int32](bound int) *Table[T] { return &Table[T]{words: bitset.Words(bound)} }

// Len is the number of states.
func (t *Table[T]) Len() int { return t.index.Len() }

// At is the state with the given ID. It stays valid as the table grows, and must not be changed.
func (t *Table[T]) At(id ID) bitset.Set[T] {
	end := (int(id) + 1) * t.words
	return t.arena[end-t.words : end : end]
}

// Find is the ID of a state, or [None].
func (t *Table[T]) Find(state bitset.Set[T]) ID { return t.find(state.Hash(), state) }

// Intern is the ID of a state, which it copies if it is new.
func (t *Table[T]) Intern(state bitset.Set[T]) (id ID, isNew bool) {
	hash := state.Hash()
	if id = t.find(hash, state); id != None {
		return id, false
	}
	t.arena = append(t.arena, state...)
	return t.index.Add(hash), true
}

func (t *Table[T]) find(hash uint64, state bitset.Set[T]) ID {
	for id := range t.index.Candidates(hash) {
		if slices.Equal(t.At(id), state) {
			return id
		}
	}
	return None
}
