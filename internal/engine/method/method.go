// Package method is what the search methods on a flat system have in common:
// their answer, a meter of their work, and a fair race between them.
package method

import (
	"cmp"
	"context"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Answer is what a method found out about a system. The zero value is "I cannot tell".
type Answer struct {
	Verdict policy.Verdict
	By      engine.Name
	Steps   []logic.Step // when Reachable; some may change nothing
	Prove   Prover       // when Unreachable, unless the method has only seen every state
	Reason  string       // when Unknown: a failure that ends a race, such as the solver's
	Stats   engine.Stats
	Reuse   engine.Reuse
}

func (a Answer) isFinal() bool { return a.Verdict != policy.Unknown || a.Reason != "" }

// Prover builds a proof on demand.
type Prover func(ctx context.Context) (*system.Proof, error)

// Then passes the proof through a further step. It is nil if p is.
func (p Prover) Then(step func(context.Context, *system.Proof) (*system.Proof, error)) Prover {
	if p == nil {
		return nil
	}
	return func(ctx context.Context) (*system.Proof, error) {
		proof, err := p(ctx)
		if err != nil {
			return nil, err
		}
		return step(ctx, proof)
	}
}

// Result is the answer, about the model's own system, as an engine gives it.
func (a Answer) Result(m *translate.Model, whyUnknown string) engine.Result {
	r := engine.Result{Verdict: a.Verdict, Method: a.By, Stats: a.Stats, Reuse: a.Reuse}
	switch {
	case a.Verdict == policy.Unknown:
		r.Method, r.Reason = "", cmp.Or(a.Reason, whyUnknown)
	case a.Verdict == policy.Reachable:
		r.Moves = m.Moves(a.Steps)
	case a.Prove != nil:
		r.Prove = func(ctx context.Context) (*evidence.Proof, error) {
			proof, err := a.Prove(ctx)
			if err != nil {
				return nil, err
			}
			return engine.Evidence(m, proof), nil
		}
	}
	return r
}

// Method is a search that reports its work to the meter often, and stops when the meter says so.
type Method func(*Meter) (Answer, error)

// Solver decides any system.
type Solver func(*Meter, *logic.System) (Answer, error)
