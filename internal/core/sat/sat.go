// Package sat is a deterministic, incremental CDCL solver.
//
//	sat.go        the interface
//	clauses.go    the clause store, and which learnt clauses stay
//	propagate.go  unit propagation
//	learn.go      conflict analysis
//	order.go      which variable to decide
//	search.go     the loop
//	schedule.go   restarts, and what is done between them
//	walk.go       local search, which only suggests phases
//	eliminate.go  bounded variable elimination
//	theory.go     constraints and decisions from outside
package sat

import (
	"context"

	"github.com/rolereach/rolereach/internal/support/work"
)

// Var is a variable. They are numbered from 0 in the order [Solver.NewVar] makes them.
type Var int32

// Lit is a variable or its negation.
type Lit int32

// Pos is the literal that is true when v is.
func (v Var) Pos() Lit { return Lit(v << 1) }

// Neg is the literal that is true when v is false.
func (v Var) Neg() Lit { return v.Pos().Not() }

// Is is the literal that is true when v has the value.
func (v Var) Is(value bool) Lit {
	if value {
		return v.Pos()
	}
	return v.Neg()
}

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
	reason     clauseRef
	level      int32
	eliminated int32 // 1 + its place among the eliminations, or 0
	mark       mark
	phase      bool // its last value
	model      bool // its value in the last model
}

// Solver holds a growing set of clauses. It is not safe for concurrent use.
type Solver struct {
	vars    []variable
	values  []truth     // by literal
	watches [][]watcher // by literal: the clauses to visit when it becomes false
	clauses arena
	order   order

	trail      []Lit
	levels     []int // where each decision level starts on the trail
	propagated int   // how much of the trail has been propagated
	refuted    bool  // the clauses alone are unsatisfiable
	core       []Lit

	theory   Theory // may be nil
	accepted int    // how much of the trail it has accepted

	schedule
	eliminations []elimination
	unpolled     work.Counter

	scratch   []Lit
	marked    []Var
	levelSeen []conflicts // by level: when it was last counted
	stamp     conflicts
}

// New returns a solver with no variables and no clauses.
func New() *Solver {
	return &Solver{order: order{increment: 1}, schedule: newSchedule(defaultInterval)}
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
	s.restore(lits)
	s.scratch = append(s.scratch[:0], lits...)
	if clause, tautology := normalize(s.scratch); !tautology {
		s.keep(clause, original, 0)
	}
}

// Solve looks for a model of the clauses in which the assumptions are true. When the
// context ends it returns the context's error, and the solver can still be used.
func (s *Solver) Solve(ctx context.Context, assumptions ...Lit) (Status, error) {
	s.core = nil
	if err := ctx.Err(); err != nil {
		return Undecided, err
	}
	s.restore(assumptions)
	for !s.refuted {
		status, err := s.search(ctx, assumptions)
		s.backtrack(0)
		if status != Undecided || err != nil {
			return status, err
		}
		if err := s.maintain(ctx, assumptions); err != nil {
			return Undecided, err
		}
	}
	return Unsat, nil
}

// Value is the literal's value in the model of the last Solve that answered Sat.
func (s *Solver) Value(l Lit) bool { return s.vars[l.Var()].model != l.IsNeg() }

// Core is, after Unsat, some of the assumptions that cannot all be true. It is
// empty only if the clauses alone are unsatisfiable. The caller may keep it.
func (s *Solver) Core() []Lit { return s.core }
