package analysis

import (
	"context"
	"errors"
	"fmt"

	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Prove gives an Unreachable result for p a checked proof. Where its engine kept none, the default engine finds one.
func Prove(ctx context.Context, p *policy.Policy, r Result, options Options) (Result, error) {
	if r.Verdict != policy.Unreachable || r.Proof != nil {
		return r, nil
	}
	return r.provedBy(Decide(ctx, p, r.Property, Options{Jobs: options.Jobs, Prove: true, translated: options.translated}))
}

// provedBy takes the proof of a second answer to the same question. If that is Unknown, so is the result.
func (r Result) provedBy(second Result, err error) (Result, error) {
	switch {
	case err != nil || second.Verdict == policy.Unknown:
		return second, err
	case second.Verdict == policy.Reachable:
		return r, &evidence.SelfCheckError{Err: fmt.Errorf("%s finds no run for %q, but %s finds one", r.Engine, r.Property.Name, second.Engine)}
	}
	r.Proof, r.Checked = second.Proof, second.Checked
	return r, nil
}

// Shorten makes a trace that has been replayed on p into one such as [Decide] gives.
func Shorten(ctx context.Context, p *policy.Policy, property policy.Property, trace *policy.Trace, options Options) (*policy.Trace, error) {
	t := options.translated
	if t == nil {
		m := translate.Compile(p, property)
		return m.Trace(ctx, m.MovesOf(trace))
	}
	constants := t.constantsOf(p, property)
	short, err := Shorten(ctx, constants.Policy(), constants.Property(property), trace, options.plain())
	if err == nil {
		_, err = t.lift(ctx, constants, p, property, Result{Trace: short}, nil)
	}
	return short, err
}

// rejectionAsBug makes the checker's rejection of an engine's proof a failed self-check.
func rejectionAsBug(property policy.Property, err error) error {
	if rejection, rejected := errors.AsType[*certificate.Rejection](err); rejected {
		return &evidence.SelfCheckError{Err: fmt.Errorf("the proof for %q fails the %s obligation: %w", property.Name, rejection.Obligation, err)}
	}
	return err
}
