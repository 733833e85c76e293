// Package work lets a search look at its context at even steps, by which a race shares out the processor.
package work

import "context"

// PerPoll is how much work a search does between two looks at its context, in units of a few nanoseconds.
const PerPoll = 20_000

// Counter is the work that a search has done since it last looked at its context.
type Counter int

// Poll looks at the context once for each [PerPoll] done.
func (w *Counter) Poll(ctx context.Context) error {
	for ; *w >= PerPoll; *w -= PerPoll {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
