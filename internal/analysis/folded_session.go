package analysis

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/fold"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// folding answers for the [Session] of a translated policy. It keeps a session on the policy
// with its constants folded, and starts another when a change lets a constant vary.
type folding struct {
	options   Options
	whole     *policy.Policy  // which the outer session edits in place
	constants *fold.Constants // nil when the inner session is out of date
	inner     *Session
	proved    []provedProperty // nil until it is needed, and again once a name has been declared
}

// provedProperty checks one property's proofs on the whole policy, repeating nothing that a change has left true.
type provedProperty struct {
	checker *certificate.Monitor
	by      engine.Name // the method that found the last one
}

// changed follows a change that has been made to the whole policy.
func (f *folding) changed(change *policy.Change) error {
	f.notify(change)
	if f.constants == nil || f.options.FromScratch || !f.constants.Survive(change) {
		f.constants = nil
		return nil
	}
	folded := *change
	if change.Edit == policy.AddRule || change.Edit == policy.DeleteRule {
		folded.Rule = f.constants.Rule(change.Rule)
	}
	if change.Edit == policy.DeleteRule && f.unfold(&folded.Rule) >= 0 {
		return nil // another rule still folds to this one
	}
	_, err := f.inner.Apply(&folded)
	return err
}

// notify tells the checkers of a change. A change does not say which place its rule has, so every rule with that effect counts as changed.
func (f *folding) notify(change *policy.Change) {
	if f.options.FromScratch || len(change.NewRoles)+len(change.NewUsers) > 0 {
		f.proved = nil
	}
	for _, proved := range f.proved {
		if change.Edit != policy.AddRule && change.Edit != policy.DeleteRule {
			proved.checker.StartChanged()
			continue
		}
		for id := range f.whole.Rules {
			if rule := &f.whole.Rules[id]; rule.Target == change.Rule.Target && rule.Action == change.Rule.Action {
				proved.checker.RuleChanged(policy.RuleID(id))
			}
		}
	}
}

// unfold finds one of the rules that fold to the given one, or gives -1.
func (f *folding) unfold(folded *policy.Rule) policy.RuleID {
	key := folded.Key()
	return policy.RuleID(slices.IndexFunc(f.whole.Rules, func(rule policy.Rule) bool {
		if rule.Target != folded.Target || rule.Action != folded.Action {
			return false
		}
		rule = f.constants.Rule(rule)
		return rule.Key() == key
	}))
}

// decide answers for the i-th property.
func (f *folding) decide(ctx context.Context, i int) (Result, error) {
	for _, property := range f.whole.Properties[len(f.proved):] {
		f.proved = append(f.proved, provedProperty{checker: certificate.NewMonitor(f.whole, property)})
	}
	property, proved := f.whole.Properties[i], &f.proved[i]
	return timed(ctx, f.whole, property, f.options, func() (Result, error) {
		if f.options.Name() == autoName {
			if proof := proved.checker.Standing(ctx); proof != nil {
				return Result{
					Policy: f.whole.For(property), Property: property, Verdict: policy.Unreachable, Engine: proved.by,
					Proof: proof, Checked: true, Reuse: engine.Reuse{Kind: engine.ProofHolds},
				}, nil
			}
		}
		if err := f.refold(); err != nil {
			return Result{}, err
		}
		r, err := f.inner.decide(ctx, i)
		if err == nil && r.Trace != nil {
			r.Trace, err = f.unfoldTrace(r.Policy, *r.Trace)
		}
		if err != nil {
			return r, err
		}
		if r.Proof != nil {
			proved.by = r.Engine
		}
		return f.options.translated.lift(ctx, f.constants, f.whole, property, r, proved.checker)
	})
}

func (f *folding) refold() (err error) {
	if f.constants != nil {
		return nil
	}
	if err := f.close(); err != nil {
		return err
	}
	constants := fold.Find(f.whole)
	if f.inner, err = NewSession(constants.Policy(), f.options.plain()); err == nil {
		f.constants = constants
	}
	return err
}

// unfoldTrace renumbers the rules, since the inner session keeps only one of those that fold alike.
func (f *folding) unfoldTrace(folded *policy.Policy, trace policy.Trace) (*policy.Trace, error) {
	trace.Steps = slices.Clone(trace.Steps)
	for i, step := range trace.Steps {
		if trace.Steps[i].Rule = f.unfold(&folded.Rules[step.Rule]); trace.Steps[i].Rule < 0 {
			return nil, &evidence.SelfCheckError{Err: errors.New("a run uses a rule that has been deleted")}
		}
	}
	return &trace, nil
}

func (f *folding) close() error {
	inner := f.inner
	if f.constants, f.inner = nil, nil; inner == nil {
		return nil
	}
	return inner.Close()
}
