package invariant

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// Store is a set of lemmas, indexed for subsumption. It is not safe for concurrent use.
type Store struct {
	Lemmas   []logic.Cube
	watching [][]logic.Cube // each lemma is filed under one of its literals
	bare     []logic.Cube   // those that only count users
	scene    *system.Matcher
}

// NewStore returns an empty store for lemmas over so many literals.
func NewStore(lits int) *Store {
	return &Store{watching: make([][]logic.Cube, lits), scene: system.NewMatcher(lits)}
}

// Add keeps a lemma.
func (s *Store) Add(lemma logic.Cube) {
	s.Lemmas = append(s.Lemmas, lemma)
	shortest := &s.bare
	for _, conjunction := range lemma {
		for _, l := range conjunction {
			if shortest == &s.bare || len(s.watching[l]) < len(*shortest) {
				shortest = &s.watching[l]
			}
		}
	}
	*shortest = append(*shortest, lemma)
}

// Excludes reports whether every state that meets the cube meets one lemma. It looks at no more users than a scene holds.
func (s *Store) Excludes(cube logic.Cube) bool {
	s.scene.Show(cube[:min(len(cube), system.MaxUsers)])
	for _, conjunction := range cube {
		for _, l := range conjunction {
			if slices.ContainsFunc(s.watching[l], s.scene.Satisfies) {
				return true
			}
		}
	}
	return slices.ContainsFunc(s.bare, s.scene.Satisfies)
}
