// Package backward is the symbolic engine: backward reachability over decorated cubes,
// from the paper on incremental analysis of evolving ARBAC policies.
//
//	search.go    BR and iBR (Procedure 2)
//	fixpoint.go  its fix-point check
//	rules.go     decorations, and the administrator conditions that are taken on trust
//	frontier.go  the pre-images still to be looked at, best first
//	estimate.go  their order, on which no verdict rests
//	bounds.go    what no user can ever meet
//	prune.go     the pre-images that the bounds exclude
//	run.go       from a decoration to a run
//	proof.go     from a fix-point to lemmas
//	session.go   SolveEvolving (Procedure 3)
//	update.go    Filter, and what an added rule or a new initial state reopens
package backward

import (
	"context"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/reduce"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

type symbolic struct {
	newSolver solver.Factory
	// plain is the paper's procedure with no shortcut, which the tuned one is tested beside:
	// nothing is reduced, pruned or taken on trust, and the solver decides every check.
	plain bool
}

// New returns the engine with the solver called embedded (or ""), z3 or cvc5.
func New(solverName string) (engine.Incremental, error) {
	newSolver, err := solver.Find(solverName)
	if err != nil {
		return nil, err
	}
	return symbolic{newSolver: newSolver}, nil
}

func (e symbolic) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	checks := e.newSolver()
	defer checks.Close()
	problem, lift := &m.System, func(proof *system.Proof) *system.Proof { return proof }
	if !e.plain {
		reduced := reduce.Reduce(problem)
		problem, lift = &reduced.System, reduced.Lift
	}
	s := newSearch(problem, system.ByEffect(problem).Of, checks, e.plain)
	found, err := s.solve(ctx)
	return s.result(ctx, found, err, func(proof *system.Proof) *evidence.Proof { return engine.Evidence(m, lift(proof)) })
}

// result reports the outcome of solve. A solver's failure makes the verdict Unknown.
func (s *search) result(ctx context.Context, found *run, err error, lift func(*system.Proof) *evidence.Proof) (engine.Result, error) {
	result := engine.Result{Stats: engine.Stats{Cubes: len(s.kept), SolverCalls: s.effort.solverCalls}}
	switch {
	case err != nil && ctx.Err() != nil:
		return result, ctx.Err()
	case err != nil:
		result.Reason = err.Error()
	case found != nil:
		result.Verdict, result.Moves = policy.Reachable, found.moves
	default:
		result.Verdict = policy.Unreachable
		result.Prove = func(ctx context.Context) (*evidence.Proof, error) {
			proof, err := s.proof(ctx)
			if err != nil {
				return nil, err
			}
			return lift(proof), nil
		}
	}
	return result, nil
}
