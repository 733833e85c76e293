// Package auto is the default engine. It reduces the system, tries what is
// cheap, and then races methods that fail on different things:
//
//	pairs        literals and pairs that nobody can meet (package invariant)
//	brab         backward search that guesses lemmas from known states, for a few users
//	pdr          backward search that learns lemmas level by level, for any number of users
//	guided       forward search: long runs and small state spaces
//	sat          irrevocable choices (package irrevocable)
//	staged       changing administrators, one user at a time
//	headcount    goals that need more people than there are
//
// Each is also an engine of its own; see [Methods].
package auto

import (
	"context"
	"errors"
	"slices"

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
	"github.com/rolereach/rolereach/internal/engine/reduce"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Pairs is the name of the method that answers from the reductions and the table of pairs alone.
const Pairs engine.Name = "pairs"

// Solve decides a system on up to so many cores.
func Solve(meter *method.Meter, s *logic.System, jobs int) (method.Answer, error) {
	return reduced(meter, s, func(meter *method.Meter, s *logic.System) (method.Answer, error) { return race(meter, s, jobs) })
}

func solveOnOneCore(meter *method.Meter, s *logic.System) (method.Answer, error) {
	return Solve(meter, s, 1)
}

// reduced solves the reduced system, and restates the answer for s.
func reduced(meter *method.Meter, s *logic.System, solve method.Solver) (method.Answer, error) {
	if err := meter.Spend(method.Work(len(s.Rules))); err != nil {
		return method.Answer{}, err
	}
	r := reduce.Reduce(s)
	answer, decided := atTheStart(&r.System)
	if !decided {
		var err error
		if answer, err = solve(meter, &r.System); err != nil {
			return method.Answer{}, err
		}
	}
	answer.Steps = r.LiftSteps(answer.Steps)
	if prove := answer.Prove; prove == nil && answer.Verdict == policy.Unreachable {
		answer.Prove = func(ctx context.Context) (*system.Proof, error) { return Prove(ctx, s) }
	} else if prove != nil {
		answer.Prove = func(ctx context.Context) (*system.Proof, error) {
			proof, err := prove(ctx)
			if err != nil {
				return nil, err
			}
			return r.Lift(proof), nil
		}
	}
	return answer, nil
}

// atTheStart answers when there is nothing to search.
func atTheStart(s *logic.System) (method.Answer, bool) {
	proof := &system.Proof{}
	switch {
	case slices.ContainsFunc(s.Goals, system.NewWorld(s).Satisfies):
		return method.Answer{Verdict: policy.Reachable, By: Pairs}, true
	case len(s.Classes) == 0:
		proof.Lemmas = []logic.Cube{{nil}} // there is no user
	case len(s.Goals) > 0:
		return method.Answer{}, false
	}
	answer, _ := method.Proved(method.Answer{By: Pairs}, proof, nil)
	return answer, true
}

// withPairs makes the table, and calls solve unless that excludes the goals.
func withPairs(meter *method.Meter, s *logic.System, solve func(*invariant.Mutexes) (method.Answer, error)) (method.Answer, error) {
	pairs, err := invariant.NewMutexes(meter, s)
	if err != nil {
		return method.Answer{}, err
	}
	if !pairs.ExcludesAll(s.Goals) {
		return solve(pairs)
	}
	return method.Answer{Verdict: policy.Unreachable, By: Pairs, Prove: func(ctx context.Context) (*system.Proof, error) {
		lemmas, err := invariant.Close(ctx, s, s.Goals, pairs.Excludes)
		return &system.Proof{Lemmas: lemmas}, err
	}}, nil
}

func race(meter *method.Meter, s *logic.System, jobs int) (method.Answer, error) {
	return withPairs(meter, s, func(pairs *invariant.Mutexes) (method.Answer, error) {
		forwards := func(meter *method.Meter) (method.Answer, error) { return guided.Search(meter, s) }
		return method.Race(meter, jobs, append(provers(s, pairs), method.Doubting(forwards))...)
	})
}

// provers lists the methods that back an Unreachable with a proof.
func provers(s *logic.System, pairs *invariant.Mutexes) []method.Method {
	backwards := func(meter *method.Meter) (method.Answer, error) { return pdr.New(s, pairs).Run(meter) }
	guessing := func(meter *method.Meter) (method.Answer, error) { return brab.Solve(meter, s, pairs) }
	if system.Independent(s) {
		return []method.Method{
			guessing,
			func(meter *method.Meter) (method.Answer, error) { return irrevocable.Search(meter, s, followLead) },
			method.Sparingly(4, backwards),
		}
	}
	return []method.Method{
		guessing,
		func(meter *method.Meter) (method.Answer, error) {
			return decomposition.Search(meter, s, solveOnOneCore)
		},
		func(meter *method.Meter) (method.Answer, error) { return headcount.Refute(meter, s, pairs) },
		method.Sparingly(2, backwards),
	}
}

// followLead gives a narrowed system a short search: if the lead is good, little is left to choose.
func followLead(meter *method.Meter, s *logic.System) (method.Answer, error) {
	allowance := 20 * method.Work(len(s.Rules)+100) * method.Work(s.Vars+100)
	return method.Within(meter, allowance, func(meter *method.Meter) (method.Answer, error) { return guided.Search(meter, s) })
}

// Prove searches again for a proof that the goals are unreachable, when none was kept.
func Prove(ctx context.Context, s *logic.System) (*system.Proof, error) {
	answer, err := reduced(method.NewMeter(ctx), s, func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		return withPairs(meter, s, func(pairs *invariant.Mutexes) (method.Answer, error) {
			return method.Race(meter, 1, provers(s, pairs)...)
		})
	})
	if err != nil {
		return nil, err
	}
	if answer.Verdict != policy.Unreachable {
		return nil, &evidence.SelfCheckError{Err: errors.New("no method confirms that the goal is unreachable")}
	}
	return answer.Prove(ctx)
}
