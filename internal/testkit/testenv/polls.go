package testenv

import (
	"context"
	"sync/atomic"
)

// WithPolls returns a context that times out once Err has been called so many
// times. It bounds or interrupts a search by its work, the same on every machine.
func WithPolls(parent context.Context, polls int) context.Context {
	c := &polled{Context: parent}
	c.left.Store(int64(polls))
	return c
}

type polled struct {
	context.Context
	left atomic.Int64
}

func (c *polled) Err() error {
	if c.left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return c.Context.Err()
}
