// Package sat is a small, deterministic, incremental CDCL solver.
package sat

import (
	"context"
	"slices"
)

// Var is a variable. They are numbered from 0 in the order [Solver.NewVar] makes them.
type Var int32

// Lit is a variable or its negation.
type Lit int32

// Pos is the literal that is true when v is.
func (v Var) Pos() Lit { return Lit(v << 1) }

// Neg is the literal that is true when v is false.
func (v Var) Neg() Lit { return v.Pos().Not() }

// Not is the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Var is the literal's variable.
func (l Lit) Var() Var { return Var(l >> 1) }

// IsNeg reports whether l is the negation of its variable.
func (l Lit) IsNeg() bool { return l&1 != 0 }

// Status is the answer of [Solver.Solve].
type Status uint8

// The answers. Undecided comes only with an error.
const (
	Undecided Status = iota
	Sat
	Unsat
)

func (s Status) String() string { return [...]string{"undecided", "sat", "unsat"}[s] }

type truth int8

const (
	unset truth = iota
	isTrue
	isFalse
)

// variable is what the search knows of a Var.
type variable struct {
	reason clauseRef
	level  int32
	phase  bool // its last value
	model  bool // its value in the last model
	seen   bool // marks it during conflict analysis
}

// Solver holds a growing set of clauses. It is not safe for concurrent use.
type Solver struct {
	vars    []variable
	values  []truth     // by literal
	watches [][]watcher // by literal: the clauses to visit when it becomes false
	clauses arena
	learnts []clauseRef
	order   order

	trail      []Lit
	levels     []int // where each decision level starts on the trail
	propagated int   // how much of the trail has been propagated
	refuted    bool  // the clauses alone are unsatisfiable
	core       []Lit

	maxLearnts int
	scratch    []Lit
	marked     []Var
	levelSeen  []bool
}

// New returns a solver with no variables and no clauses.
func New() *Solver {
	return &Solver{order: order{increment: 1}, maxLearnts: firstMaxLearnts}
}

// NewVar adds a variable. Left free by the clauses, it is first tried false.
func (s *Solver) NewVar() Var {
	v := Var(len(s.vars))
	s.vars = append(s.vars, variable{reason: noClause})
	s.values = append(s.values, unset, unset)
	s.watches = append(s.watches, nil, nil)
	s.order.grow(v)
	return v
}

// Add requires that one of lits is true from now on. It does not keep the slice.
func (s *Solver) Add(lits ...Lit) {
	if s.refuted {
		return
	}
	s.scratch = append(s.scratch[:0], lits...)
	slices.Sort(s.scratch)
	kept := s.scratch[:0]
	for _, l := range slices.Compact(s.scratch) {
		if s.values[l] == isTrue || len(kept) > 0 && kept[len(kept)-1] == l.Not() {
			return
		}
		if s.values[l] == unset {
			kept = append(kept, l)
		}
	}
	switch len(kept) {
	case 0:
		s.refuted = true
	case 1:
		s.assign(kept[0], noClause)
		s.refuted = s.propagate() != noClause
	default:
		s.watch(s.clauses.add(kept, original))
	}
}

// Solve looks for a model of the clauses in which the assumptions are true. When the
// context ends it returns the context's error, and the solver can still be used.
func (s *Solver) Solve(ctx context.Context, assumptions ...Lit) (Status, error) {
	s.core = nil
	if s.refuted {
		return Unsat, nil
	}
	for round := 1; ; round++ {
		status, err := s.search(ctx, assumptions, restartUnit*luby(round))
		s.backtrack(0)
		if status != Undecided || err != nil {
			return status, err
		}
		if len(s.learnts) > s.maxLearnts {
			s.reduce()
		}
	}
}

// Value is the literal's value in the model of the last Solve that answered Sat.
func (s *Solver) Value(l Lit) bool { return s.vars[l.Var()].model != l.IsNeg() }

// Core is, after Unsat, some of the assumptions that cannot all be true. It is
// empty only if the clauses alone are unsatisfiable. The caller may keep it.
func (s *Solver) Core() []Lit { return s.core }
