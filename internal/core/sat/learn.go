package sat

// learn derives a clause from a conflict, jumps back, and asserts the clause.
func (s *Solver) learn(conflict clauseRef) {
	lits := s.minimise(s.firstUIP(conflict))
	s.unmark(0)
	s.order.decay()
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
	clause := s.clauses.add(lits, s.distinctLevels(lits))
	s.learnts = append(s.learnts, clause)
	s.watch(clause)
	s.backtrack(s.level(lits[1]))
	s.assign(lits[0], clause)
}

func (s *Solver) level(l Lit) int { return int(s.vars[l.Var()].level) }

// mark notes a variable, unless it is noted already or fixed for good.
func (s *Solver) mark(v Var) bool {
	if s.vars[v].seen || s.vars[v].level == 0 {
		return false
	}
	s.vars[v].seen = true
	s.marked = append(s.marked, v)
	return true
}

func (s *Solver) unmark(from int) {
	for _, v := range s.marked[from:] {
		s.vars[v].seen = false
	}
	s.marked = s.marked[:from]
}

// firstUIP resolves the conflict until one literal of the current level is left, which it puts first.
func (s *Solver) firstUIP(conflict clauseRef) []Lit {
	s.scratch = append(s.scratch[:0], 0)
	open, at := 0, len(s.trail)
	for clause := conflict; ; clause = s.vars[s.trail[at].Var()].reason {
		for _, l := range s.clauses.lits(clause) {
			if !s.mark(l.Var()) {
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
		for !s.vars[s.trail[at].Var()].seen {
			at--
		}
		if open--; open == 0 {
			s.scratch[0] = s.trail[at].Not()
			return s.scratch
		}
	}
}

// minimise drops the literals that follow from the others.
func (s *Solver) minimise(lits []Lit) []Lit {
	var levels uint64
	for _, l := range lits[1:] {
		levels |= 1 << (s.level(l) & 63)
	}
	kept := lits[:1]
	for _, l := range lits[1:] {
		if !s.implied(l.Var(), levels) {
			kept = append(kept, l)
		}
	}
	return kept
}

// implied reports whether the marked variables force v. It gives up at a level outside the given (hashed) set.
func (s *Solver) implied(v Var, levels uint64) bool {
	start := len(s.marked)
	for next := start; ; next++ {
		if s.vars[v].reason == noClause || levels&(1<<(s.vars[v].level&63)) == 0 {
			s.unmark(start)
			return false
		}
		for _, l := range s.clauses.lits(s.vars[v].reason)[1:] {
			s.mark(l.Var())
		}
		if next == len(s.marked) {
			return true
		}
		v = s.marked[next]
	}
}

// distinctLevels is the literal block distance: the fewer levels a clause spans, the more use it is.
func (s *Solver) distinctLevels(lits []Lit) int {
	for len(s.levelSeen) <= len(s.levels) {
		s.levelSeen = append(s.levelSeen, false)
	}
	n := 0
	for _, l := range lits {
		if !s.levelSeen[s.level(l)] {
			s.levelSeen[s.level(l)] = true
			n++
		}
	}
	for _, l := range lits {
		s.levelSeen[s.level(l)] = false
	}
	return n
}

// explain lists a false assumption and the assumptions that made it false.
func (s *Solver) explain(failed Lit) []Lit {
	core := []Lit{failed}
	s.mark(failed.Var())
	for next := 0; next < len(s.marked); next++ {
		v := s.marked[next]
		switch reason := s.vars[v].reason; {
		case reason != noClause:
			for _, l := range s.clauses.lits(reason)[1:] {
				s.mark(l.Var())
			}
		case s.values[v.Pos()] == isTrue:
			core = append(core, v.Pos())
		default:
			core = append(core, v.Neg())
		}
	}
	s.unmark(0)
	return core
}
