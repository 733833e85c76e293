package sat

import (
	"cmp"
	"slices"
)

// A variable is kept if eliminating it would take more than so many resolutions, or give a longer clause than this.
const (
	maxResolutions = 400
	maxResolvent   = 24
)

// elimination is a variable whose clauses have given way to their resolvents.
type elimination struct {
	variable Var
	clauses  [][]Lit
	restored bool
}

// eliminate removes each variable, the assumptions aside, that has no more resolvents than clauses.
// A clause follows from those it replaces, so whatever was learnt stays true.
func (s *Solver) eliminate(assumptions []Lit) {
	if s.rebuild(); s.refuted {
		return
	}
	containing := make([][]clauseRef, len(s.values))
	file := func(c clauseRef) {
		for _, l := range s.clauses.lits(c) {
			containing[l] = append(containing[l], c)
		}
	}
	for c := range s.clauses.all() {
		if s.clauses.glue(c) == original {
			file(c)
		}
	}
	live := func(l Lit) []clauseRef {
		containing[l] = slices.DeleteFunc(containing[l], func(c clauseRef) bool { return s.clauses.glue(c) == dropped })
		return containing[l]
	}
	for _, v := range s.candidates(assumptions, containing) {
		positive, negative := live(v.Pos()), live(v.Neg())
		resolvents, few := s.resolvents(v, positive, negative)
		if !few {
			continue
		}
		e := elimination{variable: v}
		for _, c := range slices.Concat(positive, negative) {
			e.clauses = append(e.clauses, slices.Clone(s.clauses.lits(c)))
			s.clauses.setGlue(c, dropped)
		}
		s.eliminations = append(s.eliminations, e)
		s.vars[v].eliminated = int32(len(s.eliminations))
		for _, lits := range resolvents {
			file(s.clauses.add(lits, original, 0))
		}
	}
	for c := range s.clauses.all() {
		if slices.ContainsFunc(s.clauses.lits(c), s.isEliminated) {
			s.clauses.setGlue(c, dropped)
		}
	}
	s.rebuild()
}

func (s *Solver) isEliminated(l Lit) bool { return s.vars[l.Var()].eliminated != 0 }

// candidates lists the free variables, the cheapest to eliminate first.
func (s *Solver) candidates(assumptions []Lit, containing [][]clauseRef) []Var {
	for _, l := range assumptions {
		s.vars[l.Var()].mark, s.marked = covered, append(s.marked, l.Var())
	}
	var vars []Var
	for v := range Var(len(s.vars)) {
		if s.values[v.Pos()] == unset && s.vars[v].mark == unmarked && !s.isEliminated(v.Pos()) {
			vars = append(vars, v)
		}
	}
	s.unmark()
	cost := func(v Var) int { return len(containing[v.Pos()]) * len(containing[v.Neg()]) }
	slices.SortStableFunc(vars, func(a, b Var) int { return cmp.Compare(cost(a), cost(b)) })
	return vars
}

// resolvents lists those on v that are no tautologies, if they are few and short.
func (s *Solver) resolvents(v Var, positive, negative []clauseRef) (resolvents [][]Lit, few bool) {
	if len(positive)*len(negative) > maxResolutions {
		return nil, false
	}
	for _, p := range positive {
		for _, n := range negative {
			lits := slices.DeleteFunc(slices.Concat(s.clauses.lits(p), s.clauses.lits(n)), func(l Lit) bool { return l.Var() == v })
			s.Spend(10 * len(lits))
			lits, tautology := normalize(lits)
			if tautology {
				continue
			}
			if resolvents = append(resolvents, lits); len(lits) > maxResolvent || len(resolvents) > len(positive)+len(negative) {
				return nil, false
			}
		}
	}
	return resolvents, true
}

// restore brings back the eliminated variables among lits, with their clauses.
func (s *Solver) restore(lits []Lit) {
	var revived []int32
	revive := func(lits []Lit) {
		for _, l := range lits {
			if v := &s.vars[l.Var()]; v.eliminated != 0 {
				revived, v.eliminated = append(revived, v.eliminated-1), 0
				s.order.push(l.Var())
			}
		}
	}
	revive(lits)
	for i := 0; i < len(revived); i++ {
		e := &s.eliminations[revived[i]]
		for _, clause := range e.clauses {
			revive(clause)
			s.keep(clause, original, 0)
		}
		e.clauses, e.restored = nil, true
	}
}

// extendModel makes each eliminated variable true just if one of its clauses needs that.
func (s *Solver) extendModel() {
	for _, e := range slices.Backward(s.eliminations) {
		if e.restored {
			continue
		}
		s.vars[e.variable].model = slices.ContainsFunc(e.clauses, func(clause []Lit) bool { return !slices.ContainsFunc(clause, s.Value) })
	}
}
