package pdr

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

type lemma struct {
	cube    logic.Cube
	lits    []logic.Lit // of all its conjunctions
	level   level
	removed bool
	// stuckOn is a predecessor that no lemma blocked when this one last tried to move up.
	stuckOn logic.Cube
}

// store files each lemma under one of its literals and under its level.
type store struct {
	watching [][]watch
	bare     []*lemma // those with no literal, which only count users
	byLevel  [][]*lemma
	count    int
}

// watch carries a second literal of the lemma, which spares most visits to it.
type watch struct {
	other logic.Lit
	lemma *lemma
}

func newStore(lits int) store { return store{watching: make([][]watch, lits)} }

func (s *store) add(cube logic.Cube, at level) {
	l := &lemma{cube: cube, lits: cube[0], level: at}
	if len(cube) > 1 {
		l.lits = slices.Concat(cube...)
	}
	s.count++
	s.putBack(l)
	if len(l.lits) == 0 {
		s.bare = append(s.bare, l)
		return
	}
	first, second := s.rarest(l.lits)
	s.watching[first] = append(s.watching[first], watch{second, l})
}

func (s *store) rarest(lits []logic.Lit) (first, second logic.Lit) {
	first, second = lits[0], lits[len(lits)-1]
	for _, l := range lits[1:] {
		if len(s.watching[l]) <= len(s.watching[first]) {
			first, second = l, first
		}
	}
	return first, second
}

func (s *store) remove(l *lemma) {
	l.removed = true
	s.count--
	s.bare = slices.DeleteFunc(s.bare, func(other *lemma) bool { return other == l })
	for _, lit := range l.lits {
		if i := slices.IndexFunc(s.watching[lit], func(w watch) bool { return w.lemma == l }); i >= 0 {
			s.watching[lit] = slices.Delete(s.watching[lit], i, i+1)
			return
		}
	}
}

// take empties the list of a level. The caller removes each lemma or puts it back.
func (s *store) take(at level) []*lemma {
	if int(at) >= len(s.byLevel) {
		return nil
	}
	taken := s.byLevel[at]
	s.byLevel[at] = nil
	return slices.DeleteFunc(taken, func(l *lemma) bool { return l.removed })
}

func (s *store) putBack(l *lemma) {
	if l.level == forever {
		return
	}
	for int(l.level) >= len(s.byLevel) {
		s.byLevel = append(s.byLevel, nil)
	}
	s.byLevel[l.level] = append(s.byLevel[l.level], l)
}

// closeAbove is for a level with no lemma: those above it rest only on each other, and so hold for ever.
func (s *store) closeAbove(at level) {
	for ; int(at) < len(s.byLevel); at++ {
		for _, l := range s.take(at) {
			l.level = forever
		}
	}
}

// within appends the lemmas of at least the given level that have all their literals in the set, which lits lists.
func (s *store) within(found []*lemma, set system.LitSet, lits []logic.Lit, lowest level) []*lemma {
	for _, lit := range lits {
		for _, w := range s.watching[lit] {
			if set.Has(w.other) && w.lemma.level >= lowest && set.HasAll(w.lemma.lits) {
				found = append(found, w.lemma)
			}
		}
	}
	for _, l := range s.bare {
		if l.level >= lowest {
			found = append(found, l)
		}
	}
	return found
}
