package sat

import (
	"cmp"
	"slices"
)

const (
	firstMaxLearnts = 2000
	moreLearnts     = 300 // allowed after each reduction
	glue            = 2   // learnt clauses of at most this block distance are never dropped
	original        = 0   // the block distance of a clause that was given
	dropped         = -1  // the block distance of a clause that is about to go
)

// clauseRef is where a clause starts in the arena.
type clauseRef int32

const noClause clauseRef = -1

// arena holds clauses end to end: size, block distance, literals.
type arena []Lit

const headerSize = 2

func (a *arena) add(lits []Lit, distance int) clauseRef {
	c := clauseRef(len(*a))
	*a = append(append(*a, Lit(len(lits)), Lit(distance)), lits...)
	return c
}

func (a arena) end(c clauseRef) clauseRef { return c + headerSize + clauseRef(a[c]) }
func (a arena) lits(c clauseRef) []Lit    { return a[c+headerSize : a.end(c)] }
func (a arena) distance(c clauseRef) int  { return int(a[c+1]) }
func (a arena) drop(c clauseRef)          { a[c+1] = dropped }

// watcher need not look at its clause while the blocker, one of its literals, is true.
type watcher struct {
	clause  clauseRef
	blocker Lit
}

func (s *Solver) watch(c clauseRef) {
	lits := s.clauses.lits(c)
	s.watches[lits[0]] = append(s.watches[lits[0]], watcher{c, lits[1]})
	s.watches[lits[1]] = append(s.watches[lits[1]], watcher{c, lits[0]})
}

// reduce drops the worse half of the learnt clauses. It runs at level 0, where reasons are never read.
func (s *Solver) reduce() {
	slices.SortFunc(s.learnts, func(a, b clauseRef) int {
		return cmp.Or(cmp.Compare(s.clauses.distance(a), s.clauses.distance(b)), cmp.Compare(b, a))
	})
	for _, c := range s.learnts[len(s.learnts)/2:] {
		if s.clauses.distance(c) > glue {
			s.clauses.drop(c)
		}
	}
	s.compact()
	s.maxLearnts = max(s.maxLearnts, len(s.learnts)) + moreLearnts
}

// compact rebuilds the arena and the watches without the dropped and the satisfied clauses.
func (s *Solver) compact() {
	old := s.clauses
	s.clauses, s.learnts = make(arena, 0, len(old)), s.learnts[:0]
	for l := range s.watches {
		s.watches[l] = s.watches[l][:0]
	}
	holds := func(l Lit) bool { return s.values[l] == isTrue }
	for c := clauseRef(0); int(c) < len(old); c = old.end(c) {
		if old.distance(c) == dropped || slices.ContainsFunc(old.lits(c), holds) {
			continue
		}
		moved := s.clauses.add(old.lits(c), old.distance(c))
		s.watch(moved)
		if old.distance(c) != original {
			s.learnts = append(s.learnts, moved)
		}
	}
}
