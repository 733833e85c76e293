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
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Forward builds the reduced transition graph, until a state meets the goal.
func Forward() engine.Engine { return algorithm{name: "forward", newSolver: newFreshForward} }

// BackwardGraph builds a graph back from the goal, and then looks in it for a plan that revokes no irrevocable role.
func BackwardGraph() engine.Engine {
	return algorithm{name: "backward-graph", newSolver: newStoredBackward}
}

// IncFwd1 runs [Forward] again after a change that may affect the verdict, and keeps no graph.
func IncFwd1() engine.Incremental {
	return incremental{algorithm{name: "incfwd1", newSolver: newFreshForward, lazy: true}}
}

// IncFwd2 updates the graph of [Forward] after each relevant change.
func IncFwd2() engine.Incremental {
	return incremental{algorithm{name: "incfwd2", newSolver: newStoredForward}}
}

// LazyInc puts off updating the graph of [Forward] until a change may affect the verdict.
func LazyInc() engine.Incremental {
	return incremental{algorithm{name: "lazyinc", newSolver: newStoredForward, lazy: true}}
}

// IncBack updates the graph and the airs of [BackwardGraph] after each relevant change.
func IncBack() engine.Incremental {
	return incremental{algorithm{name: "incback", newSolver: newStoredBackward}}
}

// Applies reports whether the engines of this package accept the model as it is now.
func Applies(m *translate.Model) bool {
	_, _, err := slice(m)
	return err == nil
}

type algorithm struct {
	name      engine.Name
	newSolver func() solver
	lazy      bool // the solver is not asked about a change that cannot affect the verdict
}

func (a algorithm) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	return a.open(m).Decide(ctx)
}

type incremental struct{ algorithm }

func (i incremental) Open(m *translate.Model) engine.Session { return i.open(m) }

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
