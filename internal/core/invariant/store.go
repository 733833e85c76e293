package invariant

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
)

// Store is a set of lemmas, indexed for subsumption. It is not safe for concurrent use.
type Store struct {
	Lemmas   []system.Pattern
	watching [][]system.Pattern // each lemma is filed under one of its literals
	bare     []system.Pattern   // those that only count users
	scene    *system.Scene
}

// NewStore returns an empty store for lemmas over so many literals.
func NewStore(lits int) *Store {
	return &Store{watching: make([][]system.Pattern, lits), scene: system.NewScene(lits)}
}

// Add keeps a lemma.
func (s *Store) Add(lemma system.Pattern) {
	s.Lemmas = append(s.Lemmas, lemma)
	shortest := &s.bare
	for _, cube := range lemma {
		for _, l := range cube {
			if shortest == &s.bare || len(s.watching[l]) < len(*shortest) {
				shortest = &s.watching[l]
			}
		}
	}
	*shortest = append(*shortest, lemma)
}

// Excludes reports whether every state that meets the pattern meets one lemma. It looks at no more users than a scene holds.
func (s *Store) Excludes(pattern system.Pattern) bool {
	s.scene.Show(pattern[:min(len(pattern), system.MaxUsers)])
	for _, cube := range pattern {
		for _, l := range cube {
			if slices.ContainsFunc(s.watching[l], s.scene.Meets) {
				return true
			}
		}
	}
	return slices.ContainsFunc(s.bare, s.scene.Meets)
}
