// Package separate has the algorithms of "User-Role Reachability Analysis of
// Evolving Administrative Role Based Access Control" (Gofman, Luo and Yang).
// They search the role sets of one user, so they need separate administration.
package separate

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Forward builds the reduced transition graph, until a state meets the goal.
func Forward() engine.Engine { return oneShot{newEngine("forward", newFreshForward, eager)} }

// BackwardGraph builds a graph back from the goal, and then looks in it for a plan that revokes no irrevocable role.
func BackwardGraph() engine.Engine {
	return oneShot{newEngine("backward-graph", newStoredBackward, eager)}
}

// IncFwd1 runs [Forward] again after a change that may affect the verdict, and keeps no graph.
func IncFwd1() engine.Incremental { return newEngine("incfwd1", newFreshForward, lazy) }

// IncFwd2 updates the graph of [Forward] after each relevant change.
func IncFwd2() engine.Incremental { return newEngine("incfwd2", newStoredForward, eager) }

// LazyInc puts off updating the graph of [Forward] until a change may affect the verdict.
func LazyInc() engine.Incremental { return newEngine("lazyinc", newStoredForward, lazy) }

// IncBack updates the graph and the airs of [BackwardGraph] after each relevant change.
func IncBack() engine.Incremental { return newEngine("incback", newStoredBackward, eager) }

// oneShot hides that an engine could follow edits.
type oneShot struct{ engine.Engine }

// Applies reports whether the engines of this package accept the model as it is now.
func Applies(m *translate.Model) bool {
	_, _, err := slice(m)
	return err == nil
}

// schedule says after which changes a solver is asked again.
type schedule bool

const (
	eager schedule = false // each relevant one
	lazy  schedule = true  // those that can affect the verdict
)

// search finds what changed by comparing sliced instances. So an irrelevant
// change is no change, and a new administrator is the rules that they can use.
type search struct {
	name      engine.Name
	schedule  schedule
	newSolver func() solver

	names    alphabet
	solver   solver
	latest   *instance // the last one sliced
	answered *instance // the last one decided
	answer   answer
}

func newEngine(name engine.Name, newSolver func() solver, when schedule) explicit.Engine {
	return func() explicit.Search {
		return &search{name: name, schedule: when, newSolver: newSolver, names: alphabet{}, solver: newSolver()}
	}
}

func (s *search) Decide(ctx context.Context, m *translate.Model, standing engine.Result) (engine.Result, error) {
	in, err := newInstance(m, s.names)
	if err != nil {
		return engine.Result{}, &engine.NotApplicableError{Engine: s.name, Why: err.Error()}
	}
	if s.latest != nil && !in.startsLike(s.latest) {
		// The paper has no case for a change to the initial state.
		s.names, s.solver, s.latest, s.answered = alphabet{}, s.newSolver(), nil, nil
		return s.Decide(ctx, m, engine.Result{})
	}
	s.latest = in
	reuse, moves := explicit.Repeated(s.answer.verdict), standing.Moves
	if !s.answerStands(in) {
		a, err := s.solver.solve(ctx, in)
		if errors.Is(err, errTooLarge) {
			return engine.Result{Method: s.name, Reason: err.Error()}, nil
		} else if err != nil {
			return engine.Result{}, err
		}
		s.answer, reuse, moves = a, explicit.Resumed(a.kept), nil
	}
	if s.answered = in; moves == nil && s.answer.verdict == policy.Reachable {
		moves = in.moves(s.answer.plan)
	}
	return engine.Result{Verdict: s.answer.verdict, Method: s.name, Moves: moves, Stats: s.answer.stats, Reuse: reuse}, nil
}

// answerStands has IncFwd1's two observations: no added rule can make a goal unreachable, and no deleted rule can make it reachable.
func (s *search) answerStands(in *instance) bool {
	switch {
	case s.answered == nil:
		return false
	case s.schedule == eager:
		return len(in.rules) == len(s.answered.rules) && in.hasRulesOf(s.answered)
	case s.answer.verdict == policy.Reachable:
		return in.hasRulesOf(s.answered)
	}
	return s.answered.hasRulesOf(in)
}

// solver answers for a series of instances with the same alphabet and starts. An error leaves it usable.
type solver interface {
	solve(ctx context.Context, in *instance) (answer, error)
}

func newFreshForward() solver   { return freshForward{} }
func newStoredForward() solver  { return &storedForward{} }
func newStoredBackward() solver { return &storedBackward{} }

type answer struct {
	verdict policy.Verdict
	plan    plan
	stats   engine.Stats
	kept    int // states or nodes that came from the stored graph
}

// edgeID indexes the edges of a graph.
type edgeID int32

const noEdge edgeID = -1

var errTooLarge = errors.New("the graph has outgrown a billion edges")

// mayGrow is asked before each state is processed. It keeps a graph's indexes well inside 32 bits.
func mayGrow(ctx context.Context, size int) error {
	if size > math.MaxInt32/2 {
		return errTooLarge
	}
	return ctx.Err()
}

// push is append, but doubles a full slice: append's smaller steps spend a fifth of a search on copying.
func push[T any](items []T, item T) []T {
	if len(items) == cap(items) {
		items = slices.Grow(items, len(items))
	}
	return append(items, item)
}
