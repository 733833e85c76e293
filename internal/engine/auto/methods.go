package auto

import (
	"context"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/decomposition"
	"github.com/rolereach/rolereach/internal/engine/guided"
	"github.com/rolereach/rolereach/internal/engine/headcount"
	"github.com/rolereach/rolereach/internal/engine/irrevocable"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Method is one of auto's methods as an engine of its own, after the reductions.
type Method struct {
	Name    engine.Name
	Summary string
	Proves  bool   // it can state why a goal is unreachable
	limit   string // why it may not be able to tell
	solve   method.Solver
}

// Decide answers Unknown where the method alone cannot tell.
func (e Method) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	answer, err := reduced(method.NewMeter(ctx), &m.System, e.solve)
	answer.By = e.Name
	return answer.Result(m, e.limit), err
}

// Methods lists auto's methods.
func Methods() []Method {
	return []Method{
		{"brab", "the symbolic loop, with candidate lemmas about a few users together", true, "there are too many users or known states", solveOnInstance},
		{"pdr", "another name for symbolic, on one core and the embedded solver", true, "", Engine{Symbolic: true}.race},
		{guided.Name, "best-first forward search with relaxed plans", false, "there are too many states or users to search them all", guided.Search},
		{irrevocable.Name, "SAT encodings of a last state, and of a run's causal links", true, "the answer depends on revocation, or on too many users", solveBySAT},
		{decomposition.Name, "one user at a time, recruiting administrators", true, "the answer depends on how many users there are", Engine{}.decompose},
		{headcount.Name, "matches lasting offices to people; finds no runs", true, "no head count excludes the goal", orMutexes(headcount.Refute)},
		{"pairs", "pairs of roles that nobody holds together; finds no runs", true, "no pair of roles excludes the goal", refuteByMutexes},
	}
}

// Plan is the guided search after the reductions, for a caller that wants only runs.
func Plan(meter *method.Meter, s *logic.System) (method.Answer, error) {
	return reduced(meter, s, guided.Search)
}

func solveOnInstance(meter *method.Meter, s *logic.System) (method.Answer, error) {
	return solveBackward(backward.Options{Instance: !system.Independent(s)})(meter, s)
}

func refuteByMutexes(meter *method.Meter, s *logic.System) (method.Answer, error) {
	mutexes, err := invariant.NewMutexes(meter, s)
	if err != nil || !mutexes.ExcludesAll(s.Goals) {
		return method.Answer{}, err
	}
	return method.Answer{Verdict: policy.Unreachable, Prove: func(ctx context.Context) (*system.Proof, error) {
		lemmas, err := invariant.Close(ctx, s, s.Goals, mutexes.Excludes)
		return &system.Proof{Lemmas: lemmas}, err
	}}, nil
}

func orMutexes(solve method.Solver) method.Solver {
	return func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		if answer, err := refuteByMutexes(meter, s); err != nil || answer.Verdict != policy.Unknown {
			return answer, err
		}
		return solve(meter, s)
	}
}
