package invariant

import (
	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/system"
)

// Store is a set of one-user lemmas, indexed for subsumption. It is not safe for concurrent use.
type Store struct {
	Cubes    []system.Cube
	watching [][]system.Cube // each cube is filed under one of its literals
	hasEmpty bool
	asked    system.LitSet
}

// NewStore returns an empty store for cubes over so many literals.
func NewStore(lits int) *Store {
	return &Store{watching: make([][]system.Cube, lits), asked: bitset.New[system.Lit](lits)}
}

// Add keeps a cube.
func (s *Store) Add(c system.Cube) {
	s.Cubes = append(s.Cubes, c)
	if len(c) == 0 {
		s.hasEmpty = true
		return
	}
	rarest := c[0]
	for _, l := range c[1:] {
		if len(s.watching[l]) < len(s.watching[rarest]) {
			rarest = l
		}
	}
	s.watching[rarest] = append(s.watching[rarest], c)
}

// Excludes is an [Oracle]: it returns a stored cube that subsumes c.
func (s *Store) Excludes(c system.Cube) (system.Cube, bool) {
	s.asked.AddAll(c)
	defer func() {
		for _, l := range c {
			s.asked.Remove(l)
		}
	}()
	for _, l := range c {
		for _, lemma := range s.watching[l] {
			if s.asked.HasAll(lemma) {
				return lemma, true
			}
		}
	}
	return nil, s.hasEmpty
}
