package analysis

import (
	"context"
	"errors"
	"time"

	"github.com/rolereach/rolereach/policy"
)

// CheckEach is [Check] for a caller with its own way of deciding the i-th property.
// When decide fails because its context has ended, the verdict is Unknown.
func CheckEach(ctx context.Context, p *policy.Policy, options Options, decide func(ctx context.Context, i int) (Result, error)) ([]Result, error) {
	return inTurns(ctx, len(p.Properties), func(ctx context.Context, i int) (Result, error) {
		return timed(ctx, p, p.Properties[i], options, func() (Result, error) { return decide(ctx, i) })
	})
}

// timed sets the result's Elapsed, and takes a failure that the context's end caused for Unknown.
func timed(ctx context.Context, p *policy.Policy, property policy.Property, options Options, decide func() (Result, error)) (Result, error) {
	start := time.Now()
	result, err := decide()
	if ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))) {
		result, err = Result{Policy: p.For(property), Property: property, Engine: options.Name(), Reason: ReasonFor(ctx)}, nil
	}
	result.Elapsed = time.Since(start)
	return result, err
}
