package sat

import (
	"context"
	"slices"
)

// Theory takes part in a search. It knows of constraints that are no clauses, and it makes the decisions.
type Theory interface {
	// Assign is told the literals as they become true. If it cannot accept one, it returns a clause that is false with it.
	Assign(l Lit) (conflict []Lit)
	// Retract is told, last first, each accepted literal that is no longer true.
	Retract(l Lit)
	// Decide picks a literal that is open. With none, the true ones are a solution, and the search ends.
	Decide() (l Lit, found bool)
}

// SolveWith is [Solver.Solve] under a theory, which must be the same at each call. In the model, open variables are false.
func (s *Solver) SolveWith(ctx context.Context, theory Theory) (Status, error) {
	s.theory = theory
	return s.Solve(ctx)
}

// Introduce adds a clause during a search. It has two or more literals of different variables, and the last is open.
// If that one is forced already, it is for the theory to decide it.
func (s *Solver) Introduce(lits ...Lit) {
	c := s.clauses.add(lits, original, 0)
	slices.Reverse(s.clauses.lits(c))
	s.watch(c)
}

// IsTrue reports, during a search, whether l has been made true.
func (s *Solver) IsTrue(l Lit) bool { return s.values[l] == isTrue }

// Modes counts the changes of mode, which come with a restart and ever more seldom.
func (s *Solver) Modes() int { return s.modes }

// consult tells the theory the news, and returns its objection, if any.
func (s *Solver) consult() clauseRef {
	for ; s.theory != nil && s.accepted < len(s.trail); s.accepted++ {
		if conflict := s.theory.Assign(s.trail[s.accepted]); conflict != nil {
			return s.clauses.add(conflict, dropped, 0)
		}
	}
	return noClause
}
