// Package analysis decides a policy's properties with a chosen engine, and checks each run and each proof before it hands it out.
package analysis

import (
	"context"
	"errors"
	"time"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Result is the answer for one property.
type Result struct {
	// Policy is what the property is about, and what Trace and Proof refer to.
	// From a [Session] it is valid until the next change.
	Policy   *policy.Policy
	Property policy.Property
	Verdict  policy.Verdict
	Engine   engine.Name // the method that answered
	Reason   string      // why the verdict is Unknown

	Trace *policy.Trace   // shortened and replayed; set when the verdict is Reachable
	Proof *evidence.Proof // accepted by the certificate checker; set when it is Unreachable and Checked
	// Checked says that the run was replayed, or that the proof was accepted.
	Checked bool
	// Shortest says that no run has fewer steps than Trace.
	Shortest bool

	Stats   engine.Stats
	Elapsed time.Duration
	Reuse   engine.Reuse
}

// Status says whether the property holds.
func (r *Result) Status() policy.Status { return r.Property.Kind.Status(r.Verdict) }

// Check decides every property of a valid policy, in order. When the context
// ends, what is left is Unknown, with the context's cause as the reason.
func Check(ctx context.Context, p *policy.Policy, options Options) ([]Result, error) {
	return inTurns(ctx, len(p.Properties), func(ctx context.Context, i int) (Result, error) {
		return Decide(ctx, p, p.Properties[i], options)
	})
}

// Decide decides one property, which need not be one of the policy's own.
func Decide(ctx context.Context, p *policy.Policy, property policy.Property, options Options) (Result, error) {
	return DecideFrom(ctx, p, property, options, Hint{})
}

// Hint is evidence from an earlier version of a policy, with its indexes valid for the present one. It is never trusted.
type Hint struct {
	Trace *policy.Trace
	Proof *evidence.Proof
}

// DecideFrom is [Decide] with a hint, from which auto and symbolic start their search. Other engines ignore it.
func DecideFrom(ctx context.Context, p *policy.Policy, property policy.Property, options Options, hint Hint) (Result, error) {
	e, err := options.engine()
	if err != nil {
		return Result{}, err
	}
	if options.translated != nil {
		return options.translated.decide(ctx, p, property, options, hint)
	}
	start := time.Now()
	m := translate.Compile(p, property)
	var answer engine.Result
	if seedable, ok := e.(auto.Engine); ok && hint != (Hint{}) {
		answer, err = seedable.DecideFrom(ctx, m, hint.Trace, hint.Proof)
	} else {
		answer, err = e.Decide(ctx, m)
	}
	result, err := conclude(ctx, m, certificate.NewMonitor(p, property), options, &answer, err)
	result.Elapsed = time.Since(start)
	return result, err
}

// Share ends after one of so many equal parts of the time that ctx has left, if that is limited.
func Share(ctx context.Context, parts int) (context.Context, context.CancelFunc) {
	if deadline, limited := ctx.Deadline(); limited && parts > 1 {
		return context.WithTimeout(ctx, time.Until(deadline)/time.Duration(parts))
	}
	return ctx, func() {}
}

// inTurns keeps one hard property from using up the time of those after it:
// each first gets an equal share of what is left, and the unfinished ones then get the rest.
func inTurns(ctx context.Context, count int, decide func(context.Context, int) (Result, error)) ([]Result, error) {
	results := make([]Result, count)
	var cutShort []int
	for i := range results {
		turn, cancel := Share(ctx, count-i)
		var err error
		if results[i], err = decide(turn, i); results[i].Verdict == policy.Unknown && turn.Err() != nil && i < count-1 {
			cutShort = append(cutShort, i)
		}
		cancel()
		if err != nil {
			return nil, err
		}
	}
	for _, i := range cutShort {
		if ctx.Err() != nil {
			results[i].Reason = ReasonFor(ctx)
			continue
		}
		again, err := decide(ctx, i)
		if err != nil {
			return nil, err
		}
		again.Elapsed += results[i].Elapsed
		results[i] = again
	}
	return results, nil
}

// conclude turns an engine's answer into a result.
func conclude(ctx context.Context, m *translate.Model, checker *certificate.Monitor, options Options, answer *engine.Result, err error) (Result, error) {
	result := Result{Policy: m.Policy, Property: m.Property, Engine: answer.Method, Reason: answer.Reason, Stats: answer.Stats, Reuse: answer.Reuse}
	if result.Engine == "" {
		result.Engine = options.Name()
	}
	switch {
	case err != nil:
	case answer.Verdict == policy.Reachable && answer.Trace != nil:
		result.Trace = answer.Trace
	case answer.Verdict == policy.Reachable:
		result.Trace, err = m.Trace(ctx, answer.Moves)
	case answer.Verdict == policy.Unreachable && options.checks() && answer.Prove != nil:
		result.Proof, err = checkedProof(ctx, m, checker, answer.Prove)
	}
	switch {
	case err == nil:
		result.Verdict, result.Checked = answer.Verdict, result.Trace != nil || result.Proof != nil
		err = result.shorten(ctx, m, options.Runs)
	case ctx.Err() != nil && (errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))):
		result.Reason, err = ReasonFor(ctx), nil
	}
	return result, err
}

func checkedProof(ctx context.Context, m *translate.Model, checker *certificate.Monitor, prove engine.Prover) (*evidence.Proof, error) {
	if proof := checker.Standing(ctx); proof != nil {
		return proof, nil
	}
	proof, err := prove(ctx)
	if err == nil {
		err = checker.Check(ctx, proof)
	}
	if err != nil {
		return nil, rejectionAsBug(m.Property, err)
	}
	return proof, nil
}

// ReasonFor says why a context has ended, as the reason of an Unknown result.
func ReasonFor(ctx context.Context) string {
	switch cause := context.Cause(ctx); {
	case errors.Is(cause, context.DeadlineExceeded):
		return "the time limit was reached"
	case errors.Is(cause, context.Canceled):
		return "interrupted"
	default:
		return cause.Error()
	}
}
