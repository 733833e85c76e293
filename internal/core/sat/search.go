package sat

import (
	"context"

	"github.com/rolereach/rolereach/internal/support/work"
)

// Spend counts steps of about one unit of work each. A theory reports its own.
func (s *Solver) Spend(steps int) {
	s.unpolled += work.Counter(steps)
	s.effort += effort(steps)
}

// search answers Undecided when it is time to restart.
func (s *Solver) search(ctx context.Context, assumptions []Lit) (Status, error) {
	for {
		if err := s.unpolled.Poll(ctx); err != nil {
			return Undecided, err
		}
		conflict := s.propagate()
		if conflict == noClause {
			conflict = s.consult()
		}
		level := len(s.levels)
		switch {
		case conflict != noClause && level == 0:
			s.refuted = true
			return Unsat, nil
		case conflict != noClause:
			s.noteTarget(s.trail[:s.levels[level-1]])
			s.learn(conflict)
		case s.shouldRestart():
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
			s.extendModel()
			return Sat, nil
		}
	}
}

// branch decides the most active free variable, and reports false if there is none.
func (s *Solver) branch() bool {
	if s.theory != nil {
		l, found := s.theory.Decide()
		if found {
			s.decide(l)
		}
		return found
	}
	for len(s.order.heap) > 0 && len(s.trail) < len(s.vars) {
		v := s.order.pop()
		if s.values[v.Pos()] != unset || s.isEliminated(v.Pos()) {
			continue
		}
		if s.stable && int(v) < len(s.target) && s.target[v] != unset {
			s.decide(v.Is(s.target[v] == isTrue))
		} else {
			s.decide(v.Is(s.vars[v].phase))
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

func (s *Solver) backtrack(level int) {
	if len(s.levels) <= level {
		return
	}
	start := s.levels[level]
	for ; s.accepted > start; s.accepted-- {
		s.theory.Retract(s.trail[s.accepted-1])
	}
	for _, l := range s.trail[start:] {
		s.values[l], s.values[l.Not()] = unset, unset
		s.vars[l.Var()].phase = !l.IsNeg()
		s.order.push(l.Var())
	}
	s.Spend(4 * (len(s.trail) - start))
	s.trail, s.levels, s.propagated = s.trail[:start], s.levels[:level], start
}
