package sat

// mark is what conflict analysis has found out about a variable.
type mark uint8

const (
	unmarked  mark = iota
	covered        // it is in the clause, or follows from those that are
	uncovered      // it does not follow from them
)

// maxDepth bounds the recursion that minimises a clause.
const maxDepth = 200

// learn derives a clause from a conflict, jumps back, and asserts the clause.
func (s *Solver) learn(conflict clauseRef) {
	lits := s.minimise(s.firstUIP(conflict))
	s.unmark()
	s.order.decay(s.decay())
	g := s.glueOf(lits)
	s.noteConflict(g)
	if len(lits) == 1 {
		s.backtrack(0)
		s.assign(lits[0], noClause)
		return
	}
	for i := 2; i < len(lits); i++ {
		if s.level(lits[i]) > s.level(lits[1]) {
			lits[1], lits[i] = lits[i], lits[1]
		}
	}
	clause := s.clauses.add(lits, g, s.round-1)
	s.watch(clause)
	s.backtrack(s.level(lits[1]))
	s.assign(lits[0], clause)
}

func (s *Solver) level(l Lit) int { return int(s.vars[l.Var()].level) }

// cover marks a variable, unless it is marked already or fixed for good.
func (s *Solver) cover(v Var) bool {
	if s.vars[v].mark != unmarked || s.vars[v].level == 0 {
		return false
	}
	s.vars[v].mark = covered
	s.marked = append(s.marked, v)
	return true
}

func (s *Solver) unmark() {
	for _, v := range s.marked {
		s.vars[v].mark = unmarked
	}
	s.Spend(20 * len(s.marked))
	s.marked = s.marked[:0]
}

// firstUIP resolves the conflict until one literal of the current level is left, which it puts first.
func (s *Solver) firstUIP(conflict clauseRef) []Lit {
	s.scratch = append(s.scratch[:0], 0)
	open, at := 0, len(s.trail)
	for clause := conflict; ; clause = s.vars[s.trail[at].Var()].reason {
		s.noteUse(clause)
		for _, l := range s.clauses.lits(clause) {
			if !s.cover(l.Var()) {
				continue
			}
			s.order.bump(l.Var())
			if s.level(l) == len(s.levels) {
				open++
			} else {
				s.scratch = append(s.scratch, l)
			}
		}
		at--
		for s.vars[s.trail[at].Var()].mark == unmarked {
			at--
		}
		if open--; open == 0 {
			s.scratch[0] = s.trail[at].Not()
			return s.scratch
		}
	}
}

// noteUse spares a learnt clause at the next reduction, and may move it to a better tier.
func (s *Solver) noteUse(c clauseRef) {
	if g := s.clauses.glue(c); g > coreTier {
		s.clauses.setUsed(c, s.round)
		s.clauses.setGlue(c, min(g, s.glueOf(s.clauses.lits(c))))
	}
}

// glueOf leaves the levels that it counts stamped.
func (s *Solver) glueOf(lits []Lit) glue {
	for len(s.levelSeen) <= len(s.levels) {
		s.levelSeen = append(s.levelSeen, 0)
	}
	s.stamp++
	var g glue
	for _, l := range lits {
		if seen := &s.levelSeen[s.level(l)]; *seen != s.stamp {
			*seen = s.stamp
			g++
		}
	}
	return g
}

// minimise drops the literals that follow from the others.
func (s *Solver) minimise(lits []Lit) []Lit {
	s.glueOf(lits)
	kept := lits[:1]
	for _, l := range lits[1:] {
		if !s.implied(l.Var(), 0) {
			kept = append(kept, l)
		}
	}
	return kept
}

// implied reports whether the other covered variables force v. None can at a level that the clause lacks.
func (s *Solver) implied(v Var, depth int) bool {
	reason := s.vars[v].reason
	if reason == noClause || depth > maxDepth || s.levelSeen[s.vars[v].level] != s.stamp {
		return false
	}
	for _, l := range s.clauses.lits(reason) {
		cause := &s.vars[l.Var()]
		if cause.mark == covered || cause.level == 0 || l.Var() == v {
			continue
		}
		if cause.mark == unmarked {
			s.marked, cause.mark = append(s.marked, l.Var()), uncovered
			if s.implied(l.Var(), depth+1) {
				cause.mark = covered
				continue
			}
		}
		return false
	}
	return true
}

// explain lists a false assumption and the assumptions that made it false.
func (s *Solver) explain(failed Lit) []Lit {
	core := []Lit{failed}
	s.cover(failed.Var())
	for next := 0; next < len(s.marked); next++ {
		v := s.marked[next]
		if s.vars[v].reason == noClause {
			core = append(core, v.Is(s.values[v.Pos()] == isTrue))
			continue
		}
		for _, l := range s.clauses.lits(s.vars[v].reason) {
			s.cover(l.Var())
		}
	}
	s.unmark()
	return core
}
