// Package auto is the default engine. It reduces the system, starts the backward loop, and
// if that is not done at once, races it against methods that fail on different things:
//
//	guided     forward search: long runs and small state spaces
//	sat        irrevocable choices, and runs in which each role changes seldom (packages irrevocable and causal)
//	headcount  goals that need more people than there are
//
// Where administrators change, the loop also runs over an instance, and the race on one user at a time
// (package decomposition). Each method is also an engine of its own; see [Methods].
//
//	auto.go     one check
//	methods.go  the methods alone
//	session.go  checks along edits
//	repair.go   repairing a run that an edit has broken
package auto

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/decomposition"
	"github.com/rolereach/rolereach/internal/engine/guided"
	"github.com/rolereach/rolereach/internal/engine/headcount"
	"github.com/rolereach/rolereach/internal/engine/irrevocable"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/reduce"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

// undecided is the reason for Unknown when every method has given up.
const undecided = "no method could decide it"

// Engine races its methods on up to Jobs cores.
type Engine struct {
	Jobs   int
	Solver solver.Factory // of the backward loop; nil is the embedded one
	// Symbolic leaves out every method but the backward loop.
	Symbolic bool
	// Unproved lets the forward search answer Unreachable, with no proof, once it has seen every state.
	Unproved bool

	favourite engine.Name // a rival of the loop that won the last race on a system like this one, or that suits it
}

// Decide names in its result the method that won.
func (e Engine) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	answer, err := e.solve(method.NewMeter(ctx), &m.System)
	return answer.Result(m, undecided), err
}

func (e Engine) solve(meter *method.Meter, s *logic.System) (method.Answer, error) {
	return reduced(meter, s, e.race)
}

// reduced solves the reduced system, and restates the answer for s.
func reduced(meter *method.Meter, s *logic.System, solve method.Solver) (method.Answer, error) {
	if err := meter.Spend(method.Work(len(s.Rules))); err != nil {
		return method.Answer{}, err
	}
	r := reduce.Reduce(s)
	if len(r.Goals) == 0 || len(r.Classes) == 0 || slices.ContainsFunc(r.Goals, system.NewWorld(&r.System).Satisfies) {
		solve = solveBackward(backward.Options{}) // nothing is left to search, which not every method expects
	}
	answer, err := solve(meter, &r.System)
	if err != nil {
		return method.Answer{}, err
	}
	answer.Steps, answer.Reuse = r.LiftSteps(answer.Steps), engine.Reuse{}
	answer.Prove = answer.Prove.Then(func(_ context.Context, proof *system.Proof) (*system.Proof, error) { return r.Lift(proof), nil })
	return answer, nil
}

func solveBackward(options backward.Options) method.Solver {
	return func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		return symbolic.Resume(backward.New(s, options))(meter)
	}
}

// mutexWork is about what the backward loop takes over the goals that mutexes decide.
func mutexWork(s *logic.System) method.Work { return method.Work(20_000 + 300*len(s.Rules)) }

// headStart is the work that the backward loop gets to itself.
func headStart(s *logic.System) method.Work { return 280_000 + mutexWork(s) }

// outsiders is how many times less work the others get in a race that has a favourite.
const outsiders = 4

func (e Engine) race(meter *method.Meter, s *logic.System) (method.Answer, error) {
	checks := symbolic.Open(e.Solver)
	defer checks.Close()
	loop := symbolic.Resume(backward.New(s, backward.Options{Solver: checks}))
	lead := headStart(s)
	if e.favourite != "" {
		lead = mutexWork(s)
	} else if !e.Symbolic && system.Irrevocable(s) {
		e.favourite = irrevocable.Name
	}
	var rivals []method.Method
	enter := func(name engine.Name, solve method.Solver) {
		rival := func(meter *method.Meter) (method.Answer, error) { return solve(meter, s) }
		if e.favourite != "" && e.favourite != name {
			rival = method.Sparingly(outsiders, rival)
		}
		rivals = append(rivals, rival)
	}
	independent := system.Independent(s)
	if !independent {
		enter(symbolic.Name, solveBackward(backward.Options{Instance: true}))
		enter(decomposition.Name, e.decompose)
	}
	switch {
	case e.Symbolic:
	case independent:
		enter(guided.Name, e.searchForward)
		enter(irrevocable.Name, irrevocable.Search)
	default:
		enter(guided.Name, e.searchForward)
		enter(irrevocable.Name, countThenSAT)
		enter(headcount.Name, headcount.Refute)
	}
	if e.favourite != "" {
		loop = method.Sparingly(outsiders, loop)
	}
	return method.RaceAfter(meter, e.Jobs, lead, loop, rivals...)
}

// decompose races the same methods on one user at a time.
func (e Engine) decompose(meter *method.Meter, s *logic.System) (method.Answer, error) {
	e.Jobs, e.Solver, e.favourite = 1, nil, ""
	return decomposition.Search(meter, s, e.solve)
}

// searchForward leaves an Unreachable to the others where a proof is wanted. Each refuted
// candidate adds a known state, so the backward loop also ends soon where there are few.
func (e Engine) searchForward(meter *method.Meter, s *logic.System) (method.Answer, error) {
	answer, err := guided.Search(meter, s)
	if answer.Verdict == policy.Unreachable && !e.Unproved {
		return method.Answer{}, err
	}
	return answer, err
}

// countThenSAT gives a head count the first word, since that is the plainer proof.
func countThenSAT(meter *method.Meter, s *logic.System) (method.Answer, error) {
	const quickCount = 400_000
	answer, err := method.Within(meter, quickCount, func(meter *method.Meter) (method.Answer, error) { return headcount.Refute(meter, s) })
	if err != nil || answer.Verdict != policy.Unknown {
		return answer, err
	}
	return irrevocable.Search(meter, s)
}

// solveBySAT tries decomposition first, which takes any number of users.
func solveBySAT(meter *method.Meter, s *logic.System) (method.Answer, error) {
	if !system.Independent(s) {
		answer, err := decomposition.Search(meter, s, func(meter *method.Meter, s *logic.System) (method.Answer, error) {
			return reduced(meter, s, irrevocable.Search)
		})
		if err != nil || answer.Verdict != policy.Unknown {
			return answer, err
		}
	}
	return irrevocable.Search(meter, s)
}
