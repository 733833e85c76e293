package sat

import (
	"cmp"
	"iter"
	"slices"
)

// glue is the number of decision levels that a learnt clause spans. The fewer, the more use it is.
type glue int32

const (
	dropped  glue = -1 // of a clause that is about to go
	original glue = 0  // of a clause that was given
	coreTier glue = 2  // up to this, a clause stays for good
	midTier  glue = 6  // up to this, it stays while it is in use
)

// keptPercent is how many of the other learnt clauses a reduction keeps.
const keptPercent = 40

// clauseRef is where a clause starts in the arena.
type clauseRef int32

const noClause clauseRef = -1

// arena holds clauses end to end: size, glue, the round of its last use, literals.
type arena []Lit

const headerSize = 3

func (a *arena) add(lits []Lit, g glue, used round) clauseRef {
	c := clauseRef(len(*a))
	*a = append(append(*a, Lit(len(lits)), Lit(g), Lit(used)), lits...)
	return c
}

func (a arena) end(c clauseRef) clauseRef    { return c + headerSize + clauseRef(a[c]) }
func (a arena) lits(c clauseRef) []Lit       { return a[c+headerSize : a.end(c)] }
func (a arena) glue(c clauseRef) glue        { return glue(a[c+1]) }
func (a arena) setGlue(c clauseRef, g glue)  { a[c+1] = Lit(g) }
func (a arena) used(c clauseRef) round       { return round(a[c+2]) }
func (a arena) setUsed(c clauseRef, r round) { a[c+2] = Lit(r) }

func (a arena) all() iter.Seq[clauseRef] {
	return func(yield func(clauseRef) bool) {
		for c := clauseRef(0); int(c) < len(a) && (a.glue(c) == dropped || yield(c)); {
			c = a.end(c)
		}
	}
}

// normalize sorts a clause in place, and removes its repeats.
func normalize(lits []Lit) (clause []Lit, tautology bool) {
	slices.Sort(lits)
	clause = slices.Compact(lits)
	for i := 1; i < len(clause) && !tautology; i++ {
		tautology = clause[i] == clause[i-1].Not()
	}
	return clause, tautology
}

// keep stores a clause at level 0, less its false literals, which it removes in place.
func (s *Solver) keep(lits []Lit, g glue, used round) {
	kept := lits[:0]
	for _, l := range lits {
		switch s.values[l] {
		case isTrue:
			return
		case unset:
			kept = append(kept, l)
		}
	}
	switch {
	case s.refuted:
	case len(kept) == 0:
		s.refuted = true
	case len(kept) == 1:
		s.assign(kept[0], noClause)
		s.refuted = s.propagate() != noClause
	default:
		s.watch(s.clauses.add(kept, g, used))
	}
}

// reduce drops the learnt clauses that have gone unused longest, and among equals those of more glue.
func (s *Solver) reduce() {
	a := s.clauses
	var candidates []clauseRef
	for c := range a.all() {
		if g := a.glue(c); g > midTier || g > coreTier && a.used(c)+2 <= s.round {
			candidates = append(candidates, c)
		}
	}
	slices.SortFunc(candidates, func(c, d clauseRef) int {
		return cmp.Or(cmp.Compare(a.used(d), a.used(c)), cmp.Compare(a.glue(c), a.glue(d)), cmp.Compare(a[c], a[d]), cmp.Compare(d, c))
	})
	for _, c := range candidates[len(candidates)*keptPercent/100:] {
		a.setGlue(c, dropped)
	}
	s.rebuild()
}

// rebuild stores and watches afresh the clauses that are neither dropped nor satisfied. It runs at level 0, where reasons are never read.
func (s *Solver) rebuild() {
	old := s.clauses
	s.clauses = make(arena, 0, len(old))
	for l := range s.watches {
		s.watches[l] = s.watches[l][:0]
	}
	for c := range old.all() {
		s.keep(old.lits(c), old.glue(c), old.used(c))
	}
	s.Spend(len(old))
}
