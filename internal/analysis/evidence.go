package analysis

import (
	"context"
	"errors"
	"fmt"

	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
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

// rejectionAsBug makes the checker's rejection of an engine's proof a failed self-check.
func rejectionAsBug(property policy.Property, err error) error {
	if rejection, rejected := errors.AsType[*certificate.Rejection](err); rejected {
		return &evidence.SelfCheckError{Err: fmt.Errorf("the proof for %q fails the %s obligation: %w", property.Name, rejection.Obligation, err)}
	}
	return err
}
