// Package shared is the forward search for policies without separate
// administration, in which administrators gain and lose roles like anyone else.
//
// One user, the target, must reach the goal; the others matter only as
// administrators. A step is invisible when nothing asks for the opposite of its
// effect. Such steps are taken at once, so the search branches on the rest alone.
//
//	reduced.go, slice.go, lasting.go    the rules that matter, before the search
//	layout.go, problem.go, instance.go  rules as bit masks, and the initial states
//	expand.go, close.go                 the successors of a state
//	newcomers.go                        any number of users, as a set of profiles
//	prune.go                            reductions that act in each state
//	search.go, worker.go                the search, on one core or many
//	visited.go, worksets.go             what its workers share
//	replay.go                           a path as moves of real users
//	incremental.go                      the incremental search
//	graph.go, history.go                what it keeps
package shared

import (
	"context"
	"runtime"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/translate"
)

// The names of the package's engines.
const (
	Name            engine.Name = "forward"
	IncrementalName engine.Name = "incfwdwsa"
)

// Options says how to search. The zero value is the default.
type Options struct {
	Reductions Reductions
	Strategy   Strategy
	Jobs       int // 0 uses every core; 1 gives the same result on every run
}

type forward struct{ Options }

// New returns the forward engine.
func New(options Options) engine.Engine {
	if options.Jobs <= 0 {
		options.Jobs = runtime.GOMAXPROCS(0)
	}
	return forward{options}
}

func (f forward) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	return decideWith(ctx, m, f.Reductions, compactLayout, func(p *problem) (engine.Result, error) {
		return newSearch(p).run(ctx, f.Strategy, f.Jobs)
	})
}

// decideWith searches with the newcomers saturated and, if they reach too many profiles for that, with a few of them.
func decideWith(ctx context.Context, m *translate.Model, reductions Reductions, layOut func(*reduced) *layout, search func(*problem) (engine.Result, error)) (engine.Result, error) {
	reduced, err := newReduced(ctx, m, reductions)
	if err != nil {
		return engine.Result{}, err
	}
	for saturate := true; ; saturate = false {
		p, err := newProblem(ctx, reduced, layOut(reduced), saturate)
		if err != nil {
			return engine.Result{}, err
		}
		if result, err := search(p); !p.overflowed() {
			return result, err
		}
	}
}
