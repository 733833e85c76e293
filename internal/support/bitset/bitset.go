// Package bitset has fixed-size sets of small integers.
package bitset

import (
	"encoding/binary"
	"iter"
	"math/bits"
)

// Set holds values of type T below a bound fixed by [New]. The operands of a
// binary operation must have the same bound.
type Set[T ~int32] []uint64

// Words is the length of a set with the given bound.
func Words(bound int) int { return (bound + 63) / 64 }

// New returns an empty set for the values below bound.
func New[T ~int32](bound int) Set[T] { return make(Set[T], Words(bound)) }

// Has reports whether v is in s.
func (s Set[T]) Has(v T) bool { return s[uint32(v)>>6]&(1<<(uint32(v)&63)) != 0 }

// Add puts v in s.
func (s Set[T]) Add(v T) { s[uint32(v)>>6] |= 1 << (uint32(v) & 63) }

// Remove takes v out of s.
func (s Set[T]) Remove(v T) { s[uint32(v)>>6] &^= 1 << (uint32(v) & 63) }

// HasAll reports whether every one of values is in s.
func (s Set[T]) HasAll(values []T) bool {
	for _, v := range values {
		if !s.Has(v) {
			return false
		}
	}
	return true
}

// AddAll puts every one of values in s.
func (s Set[T]) AddAll(values []T) {
	for _, v := range values {
		s.Add(v)
	}
}

// Unite adds the members of other to s.
func (s Set[T]) Unite(other Set[T]) {
	for i, word := range other {
		s[i] |= word
	}
}

// Intersect keeps in s only the members of other.
func (s Set[T]) Intersect(other Set[T]) {
	for i, word := range other {
		s[i] &= word
	}
}

// Subtract takes the members of other out of s.
func (s Set[T]) Subtract(other Set[T]) {
	for i, word := range other {
		s[i] &^= word
	}
}

// SubsetOf reports whether every member of s is in other.
func (s Set[T]) SubsetOf(other Set[T]) bool {
	for i, word := range s {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

// Overlaps reports whether s and other share a member.
func (s Set[T]) Overlaps(other Set[T]) bool {
	for i, word := range s {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}

// IsEmpty reports whether s has no member.
func (s Set[T]) IsEmpty() bool { return !s.Overlaps(s) }

// Count is the number of members.
func (s Set[T]) Count() int {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the members in increasing order.
func (s Set[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(T(i<<6 | bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Hash mixes the members into one word.
func (s Set[T]) Hash() uint64 {
	h := uint64(len(s))
	for _, word := range s {
		hi, lo := bits.Mul64(h^word^0xa0761d6478bd642f, 0x9e3779b97f4a7c15)
		h = hi ^ lo
	}
	return h
}

// AppendKey encodes the set, for a map of sets with one bound.
func (s Set[T]) AppendKey(key []byte) []byte {
	for _, word := range s {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	return key
}
