package sat

// watcher need not look at its clause while the blocker, one of its literals, is true.
// For a clause of two literals the blocker is the other one, and the reference is complemented.
type watcher struct {
	clause  clauseRef
	blocker Lit
}

func (s *Solver) watch(c clauseRef) {
	lits := s.clauses.lits(c)
	if len(lits) == 2 {
		c = ^c
	}
	s.watches[lits[0]] = append(s.watches[lits[0]], watcher{c, lits[1]})
	s.watches[lits[1]] = append(s.watches[lits[1]], watcher{c, lits[0]})
}

func (s *Solver) assign(l Lit, reason clauseRef) {
	s.values[l], s.values[l.Not()] = isTrue, isFalse
	v := &s.vars[l.Var()]
	v.reason, v.level = reason, int32(len(s.levels))
	s.trail = append(s.trail, l)
}

// propagate assigns all forced literals, and returns a clause that is false, if any.
func (s *Solver) propagate() clauseRef {
	for s.propagated < len(s.trail) {
		falsified := s.trail[s.propagated].Not()
		s.propagated++
		if conflict := s.visit(falsified); conflict != noClause {
			return conflict
		}
	}
	return noClause
}

// visit updates the clauses that watch a literal that has just become false.
func (s *Solver) visit(falsified Lit) clauseRef {
	watchers, values, clauses := s.watches[falsified], s.values, s.clauses
	s.Spend(2 + len(watchers))
next:
	for i := 0; i < len(watchers); {
		w := &watchers[i]
		if values[w.blocker] == isTrue {
			i++
			continue
		}
		clause := w.clause
		if clause < 0 {
			clause = ^clause
		} else {
			lits := clauses.lits(clause)
			other := lits[0] ^ lits[1] ^ falsified
			if w.blocker = other; values[other] == isTrue {
				i++
				continue
			}
			for k := 2; k < len(lits); k++ {
				l := lits[k]
				switch values[l] {
				case isTrue:
					w.blocker = l
					i++
					continue next
				case unset:
					lits[0], lits[1], lits[k] = other, l, falsified
					s.watches[l] = append(s.watches[l], *w)
					*w, watchers = watchers[len(watchers)-1], watchers[:len(watchers)-1]
					continue next
				}
			}
		}
		if values[w.blocker] == isFalse {
			s.watches[falsified] = s.watches[falsified][:len(watchers)]
			return clause
		}
		s.assign(w.blocker, clause)
		i++
	}
	s.watches[falsified] = s.watches[falsified][:len(watchers)]
	return noClause
}
