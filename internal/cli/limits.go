package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/support/memory"
)

// limitFlags are --timeout and --max-memory.
type limitFlags struct {
	timeout   duration
	maxMemory memory.Size
}

// register adds the flags. each names what one time limit covers, such as "file".
func (l *limitFlags) register(cmd *cobra.Command, each string) {
	cmd.Flags().Var(&l.timeout, "timeout", "give up on a "+each+" after this long, such as 30s or 5m, and answer unknown")
	cmd.Flags().Var(&l.maxMemory, "max-memory", "give up when the process uses this much, such as 4GiB, and answer unknown")
}

// favorSpeed trades memory for time, in a command that does one job and exits.
func (l *limitFlags) favorSpeed() {
	if l.maxMemory == 0 {
		memory.Postpone()
	}
}

// start begins a piece of work under the limits. When one is reached the context ends, with a cause that says which.
func (l *limitFlags) start(ctx context.Context) (context.Context, context.CancelFunc) {
	stopTimer, stopWatching := func() {}, func() {}
	if l.timeout > 0 {
		ctx, stopTimer = context.WithTimeoutCause(ctx, time.Duration(l.timeout), errors.New("the time limit was reached"))
	}
	if l.maxMemory > 0 {
		memory.Confine(l.maxMemory)
		ctx, stopWatching = memory.Watch(ctx, l.maxMemory)
	}
	return ctx, func() {
		stopWatching()
		stopTimer()
	}
}

// stoppedError says that a limit or an interrupt ended some work before it had a result.
type stoppedError struct {
	cause error
}

func (e *stoppedError) Error() string { return e.cause.Error() }

// promptly runs work that may be blocked, or slow to notice that ctx has ended.
// If it has not returned within grace of that, it is left behind with a [*stoppedError].
func promptly[T any](ctx context.Context, grace time.Duration, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := guarded(work)
		done <- outcome{value, err}
	}()
	var result outcome
	select {
	case result = <-done:
	case <-ctx.Done():
		select {
		case result = <-done:
		case <-time.After(grace):
			result.err = &stoppedError{context.Cause(ctx)}
		}
	}
	return result.value, result.err
}

// duration is a flag's value that also takes a bare number, as seconds.
type duration time.Duration

func (d *duration) Set(text string) error {
	value, err := time.ParseDuration(text)
	if err != nil {
		value, err = time.ParseDuration(text + "s")
	}
	if err != nil || value < 0 {
		return errors.New("write a time such as 500ms, 30s or 5m")
	}
	*d = duration(value)
	return nil
}

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return fmt.Sprint(time.Duration(*d))
}

func (*duration) Type() string { return "time" }
