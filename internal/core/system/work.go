package system

import "context"

// PollWork is how much work a search does between two looks at its context, in
// units of a few nanoseconds. A race shares out the processor by counting those looks.
const PollWork = 20_000

// Work is the work that a search has done since it last looked at its context.
type Work int

// Poll looks at the context once for each [PollWork] done.
func (w *Work) Poll(ctx context.Context) error {
	for ; *w >= PollWork; *w -= PollWork {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
