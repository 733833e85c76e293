// Package method is what the search methods on a flat system have in common:
// their answer, a meter of their work, and a fair race between them.
package method

import (
	"context"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/policy"
)

// Answer is what a method found out about a system. The zero value is "I cannot tell".
type Answer struct {
	Verdict policy.Verdict
	By      engine.Name
	Steps   []system.Step // when Reachable; some may change nothing
	Prove   Prover        // when Unreachable, unless the method has only seen every state
	Stats   engine.Stats
}

// Prover builds a proof on demand.
type Prover func(ctx context.Context) (*system.Proof, error)

// Proved is the answer of a method that has its proof at hand, or has failed to gather it.
func Proved(answer Answer, proof *system.Proof, err error) (Answer, error) {
	if err != nil {
		return Answer{}, err
	}
	answer.Verdict, answer.Prove = policy.Unreachable, func(context.Context) (*system.Proof, error) { return proof, nil }
	return answer, nil
}

// Method is a search that reports its work to the meter often, and stops when the meter says so.
type Method func(*Meter) (Answer, error)

// Solver decides any system.
type Solver func(*Meter, *system.System) (Answer, error)

// Work is an amount of searching, counted rather than timed so that a race can
// be repeated exactly. One unit is roughly a few nanoseconds.
type Work int64

// Meter is a context that also shares out the processor: a method that has spent its turn waits inside Spend.
type Meter struct {
	context.Context
	spent, turnEnds Work
	turn            Work
	extra           Work         // how many more times its work counts in a race
	pause           func() error // nil outside a race
}

// NewMeter returns ctx if that is a meter, and otherwise one that never makes its method wait.
func NewMeter(ctx context.Context) *Meter {
	if meter, ok := ctx.(*Meter); ok {
		return meter
	}
	return &Meter{Context: ctx}
}

// Spend counts work. It returns an error when the method must stop.
func (m *Meter) Spend(work Work) error {
	if m.spent += work; m.pause != nil && m.spent >= m.turnEnds {
		if err := m.pause(); err != nil {
			return err
		}
		m.turnEnds = m.spent + m.turn
	}
	return m.Context.Err()
}

func (m *Meter) counted() Work { return m.spent * (1 + m.extra) }

// pollWork is what code that knows only of contexts is taken to have done between two looks at Err.
const pollWork Work = 20_000

// Err is the context's, and counts as some work.
func (m *Meter) Err() error { return m.Spend(pollWork) }
