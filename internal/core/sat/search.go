package sat

import (
	"context"
	"math/bits"
)

const (
	restartUnit = 100 // conflicts
	pollEvery   = 256 // decisions and conflicts between looks at the context
)

// luby is term i, from 1, of the sequence 1 1 2 1 1 2 4 ...
func luby(i int) int {
	for {
		half := 1 << (bits.Len(uint(i)) - 1)
		if i == 2*half-1 {
			return half
		}
		i -= half - 1
	}
}

// search answers Undecided once it has spent its budget of conflicts.
func (s *Solver) search(ctx context.Context, assumptions []Lit, budget int) (Status, error) {
	for step := 0; ; step++ {
		if step%pollEvery == 0 && ctx.Err() != nil {
			return Undecided, ctx.Err()
		}
		conflict := s.propagate()
		level := len(s.levels)
		switch {
		case conflict != noClause && level == 0:
			s.refuted = true
			return Unsat, nil
		case conflict != noClause:
			s.learn(conflict)
			budget--
		case budget <= 0:
			return Undecided, nil
		case level < len(assumptions) && s.values[assumptions[level]] == isFalse:
			s.core = s.explain(assumptions[level])
			return Unsat, nil
		case level < len(assumptions):
			s.decide(assumptions[level])
		case !s.branch():
			for v := range s.vars {
				s.vars[v].model = s.values[Var(v).Pos()] == isTrue
			}
			return Sat, nil
		}
	}
}

// branch decides the most active free variable, and reports false if there is none.
func (s *Solver) branch() bool {
	for len(s.trail) < len(s.vars) {
		v := s.order.pop()
		if s.values[v.Pos()] != unset {
			continue
		}
		if s.vars[v].phase {
			s.decide(v.Pos())
		} else {
			s.decide(v.Neg())
		}
		return true
	}
	return false
}

// decide opens a level even for a literal that is already true, so that assumption i is level i+1.
func (s *Solver) decide(l Lit) {
	s.levels = append(s.levels, len(s.trail))
	if s.values[l] == unset {
		s.assign(l, noClause)
	}
}

func (s *Solver) assign(l Lit, reason clauseRef) {
	s.values[l], s.values[l.Not()] = isTrue, isFalse
	v := &s.vars[l.Var()]
	v.reason, v.level = reason, int32(len(s.levels))
	s.trail = append(s.trail, l)
}

func (s *Solver) backtrack(level int) {
	if len(s.levels) <= level {
		return
	}
	start := s.levels[level]
	for _, l := range s.trail[start:] {
		s.values[l], s.values[l.Not()] = unset, unset
		s.vars[l.Var()].phase = !l.IsNeg()
		s.order.push(l.Var())
	}
	s.trail, s.levels, s.propagated = s.trail[:start], s.levels[:level], start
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
// A clause that forces a literal is left with that literal first.
func (s *Solver) visit(falsified Lit) clauseRef {
	watchers, values := s.watches[falsified], s.values
	kept := watchers[:0]
next:
	for i, w := range watchers {
		if values[w.blocker] == isTrue {
			kept = append(kept, w)
			continue
		}
		lits := s.clauses.lits(w.clause)
		other := lits[0] ^ lits[1] ^ falsified
		w.blocker = other
		if values[other] == isTrue {
			kept = append(kept, w)
			continue
		}
		for k := 2; k < len(lits); k++ {
			if l := lits[k]; values[l] != isFalse {
				lits[0], lits[1], lits[k] = other, l, falsified
				s.watches[l] = append(s.watches[l], w)
				continue next
			}
		}
		lits[0], lits[1] = other, falsified
		kept = append(kept, w)
		if values[other] == isFalse {
			s.watches[falsified] = append(kept, watchers[i+1:]...)
			return w.clause
		}
		s.assign(other, w.clause)
	}
	s.watches[falsified] = kept
	return noClause
}
