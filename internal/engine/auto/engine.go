package auto

import (
	"context"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/brab"
	"github.com/rolereach/rolereach/internal/engine/decomposition"
	"github.com/rolereach/rolereach/internal/engine/guided"
	"github.com/rolereach/rolereach/internal/engine/headcount"
	"github.com/rolereach/rolereach/internal/engine/irrevocable"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/pdr"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/translate"
)

// Undecided is the reason for Unknown when every method has given up.
const Undecided = "no method could decide it"

// Engine races every method, on up to Jobs cores.
type Engine struct {
	Jobs int
}

// Decide names in its result the method that won.
func (e Engine) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	answer, err := Solve(method.NewMeter(ctx), &m.System, e.Jobs)
	return answer.Result(m, Undecided), err
}

// Method is one of auto's methods as an engine of its own, after the reductions.
type Method struct {
	Name    engine.Name
	Summary string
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
		{brab.Name, "backward search that guesses lemmas from known states", "there are too many users or known states", afterPairs(brab.Solve)},
		{pdr.Name, "generalising backward search, in the style of IC3", "the search needs too many users at once",
			afterPairs(func(meter *method.Meter, s *logic.System, pairs *invariant.Mutexes) (method.Answer, error) {
				return pdr.New(s, pairs).Run(meter)
			})},
		{guided.Name, "best-first forward search with relaxed plans", "there are too many states or users to search them all", guided.Search},
		{irrevocable.Name, "a SAT encoding of irrevocable roles", "the answer depends on revocation or on changing administrators",
			oneAtATime(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
				return irrevocable.Search(meter, s, followLead)
			})},
		{decomposition.Name, "one user at a time, recruiting administrators", "the answer depends on how many users there are",
			func(meter *method.Meter, s *logic.System) (method.Answer, error) {
				return decomposition.Search(meter, s, solveOnOneCore)
			}},
		{headcount.Name, "matches lasting offices to people; finds no runs", "no head count excludes the goal", afterPairs(headcount.Refute)},
		{Pairs, "pairs of roles that nobody holds together; finds no runs", "no pair of roles excludes the goal",
			afterPairs(func(*method.Meter, *logic.System, *invariant.Mutexes) (method.Answer, error) {
				return method.Answer{}, nil
			})},
	}
}

func afterPairs(solve func(*method.Meter, *logic.System, *invariant.Mutexes) (method.Answer, error)) method.Solver {
	return func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		return withPairs(meter, s, func(pairs *invariant.Mutexes) (method.Answer, error) { return solve(meter, s, pairs) })
	}
}

// oneAtATime lets a one-user method take on changing administrators, in stages.
func oneAtATime(solve method.Solver) method.Solver {
	return func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		if system.Independent(s) {
			return solve(meter, s)
		}
		return decomposition.Search(meter, s, func(meter *method.Meter, s *logic.System) (method.Answer, error) { return reduced(meter, s, solve) })
	}
}
