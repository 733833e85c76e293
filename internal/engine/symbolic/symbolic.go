// Package symbolic stands the searches of package backward behind the engines' interface.
package symbolic

import (
	"context"
	"errors"
	"fmt"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/solver"
)

// Name is what an answer of the backward loop is reported as.
const Name engine.Name = "symbolic"

// Resume is a method that goes on with a search.
func Resume(search *backward.Search) method.Method {
	return func(meter *method.Meter) (method.Answer, error) {
		result, err := search.Solve(meter)
		answer := method.Answer{By: Name, Stats: engine.Stats{Cubes: result.Cubes, States: result.States, SolverCalls: result.SolverCalls}}
		if failure, failed := errors.AsType[solverError](err); failed {
			answer.Reason = failure.Error()
			return answer, nil
		} else if err != nil {
			return method.Answer{}, err
		}
		switch answer.Verdict, answer.Steps = result.Verdict, result.Run; {
		case result.Reused == 0:
		case result.NewCubes == 0 && result.Verdict == policy.Unreachable:
			answer.Reuse.Kind = engine.ProofHolds
		default:
			answer.Reuse = engine.Reuse{Kind: engine.Resumed, Kept: result.Reused}
		}
		if result.Verdict == policy.Unreachable {
			answer.Prove = func(context.Context) (*system.Proof, error) { return &system.Proof{Lemmas: search.Invariant()}, nil }
		}
		return answer, nil
	}
}

// Solver is a solver whose failure [Resume] turns into an Unknown with the reason.
type Solver struct {
	solver.Solver
	calls, maxCalls int
}

type solverError struct{ error }

// Open makes a solver, the embedded one for nil. The caller must close it.
func Open(newSolver solver.Factory) *Solver {
	if newSolver == nil {
		newSolver = solver.Embedded
	}
	return &Solver{Solver: newSolver()}
}

// Covered is the fix-point check.
func (s *Solver) Covered(ctx context.Context, c logic.Cube, by []logic.Cube) ([]int, error) {
	if s.calls++; s.calls > s.maxCalls && s.maxCalls > 0 {
		return nil, solverError{fmt.Errorf("it was stopped after %d calls of the solver", s.maxCalls)}
	}
	core, err := s.Solver.Covered(ctx, c, by)
	return core, blame(ctx, err)
}

// Initial is the initial-state check.
func (s *Solver) Initial(ctx context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error) {
	s.calls++
	match, err := s.Solver.Initial(ctx, c, classes)
	return match, blame(ctx, err)
}

func blame(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return err
	}
	return solverError{err}
}
