package analysis

import (
	"context"
	"fmt"
	"sync"

	"github.com/rolereach/rolereach/internal/analysis/fold"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// For is the options for a document's policy, or for a variant or later state of it. Where that is a
// translation, its own [frontend.Decider] goes first under auto, the engines see it with its constants
// folded, and every run is confirmed on the model that it was translated from.
func (o Options) For(doc *frontend.Document) Options {
	if o.translated = nil; doc.Translation != nil {
		p := doc.Policy
		o.translated = &translated{doc.Translation, p, sync.OnceValue(func() *fold.Constants { return fold.Find(p) })}
	}
	return o
}

// plain is the options for a policy that stands for nothing else.
func (o Options) plain() Options {
	o.translated = nil
	return o
}

// fewRules is the most for which a bounded search for a shorter plan may compile the policy, which planning has spared.
const fewRules = 2000

type translated struct {
	frontend.Translation
	policy    *policy.Policy
	constants func() *fold.Constants // of policy, which all its properties share
}

func (t *translated) constantsOf(p *policy.Policy, property policy.Property) *fold.Constants {
	if p = p.For(property); p == t.policy {
		return t.constants()
	}
	return fold.Find(p)
}

func (t *translated) decide(ctx context.Context, p *policy.Policy, property policy.Property, options Options, hint Hint) (Result, error) {
	return timed(ctx, p, property, options, func() (Result, error) {
		r, err := t.plan(ctx, p, property, options)
		switch {
		case err != nil:
			return r, err
		case r.Verdict == policy.Unknown:
			return t.search(ctx, p, property, options, hint)
		case r.Verdict == policy.Reachable && (options.Runs == Shortest || options.Runs == Short && len(p.Rules) <= fewRules):
			return Shorten(ctx, p, r, options)
		case r.Verdict == policy.Reachable:
			r.Shortest = len(r.Trace.Steps) == 0
			return r, t.Confirm(r.Policy, property, r.Trace)
		case !options.checks():
			return r, nil
		}
		return r.provedBy(t.search(ctx, p, property, options, hint))
	})
}

func (t *translated) plan(ctx context.Context, p *policy.Policy, property policy.Property, options Options) (Result, error) {
	r := Result{Policy: p.For(property), Property: property}
	decider, offered := t.Translation.(frontend.Decider)
	if !offered || options.Name() != autoName {
		return r, nil
	}
	answer, err := decider.Decide(ctx, r.Policy, property)
	r.Verdict, r.Engine, r.Trace, r.Checked = answer.Verdict, engine.Name(answer.Method), answer.Trace, answer.Trace != nil
	return r, err
}

func (t *translated) search(ctx context.Context, p *policy.Policy, property policy.Property, options Options, hint Hint) (Result, error) {
	constants := t.constantsOf(p, property)
	r, err := DecideFrom(ctx, constants.Policy(), constants.Property(property), options.plain(), hint)
	if err != nil {
		return r, err
	}
	return t.lift(ctx, constants, p, property, r, certificate.NewMonitor(p, property))
}

// lift restates for p a result about its folded form, and checks the evidence again, so that nothing rests on the folding.
func (t *translated) lift(ctx context.Context, constants *fold.Constants, p *policy.Policy, property policy.Property, r Result, checker *certificate.Monitor) (Result, error) {
	r.Policy, r.Property = p.For(property), property
	switch {
	case r.Trace != nil:
		if err := r.Policy.Replay(property, r.Trace); err != nil {
			return r, &evidence.SelfCheckError{Err: fmt.Errorf("the run for %q does not replay: %w", property.Name, err)}
		}
		return r, t.Confirm(r.Policy, property, r.Trace)
	case r.Proof != nil:
		r.Proof = constants.Complete(r.Proof, property)
		return r, rejectionAsBug(property, checker.Check(ctx, r.Proof))
	}
	return r, nil
}
