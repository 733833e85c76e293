package method

import (
	"context"

	"github.com/rolereach/rolereach/internal/support/work"
)

// Work is an amount of searching, counted rather than timed so that a race can
// be repeated exactly. One unit is roughly a few nanoseconds.
type Work int64

// Meter is a context that also shares out the processor: a method that has spent its turn waits inside Spend.
type Meter struct {
	context.Context
	spent, turnEnds Work
	turn            Work
	weight          Work         // how many times its work counts in a race; 0 outside one
	pause           func() error // nil when nothing limits the work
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

func (m *Meter) counted() Work { return m.spent * m.weight }

// Err is the context's, and counts as the work that code which knows only of contexts does between two looks.
func (m *Meter) Err() error { return m.Spend(work.PerPoll) }
