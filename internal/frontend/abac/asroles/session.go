package asroles

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Session has the methods of an [analysis.Session]. It keeps one of those on the policy
// with its constants folded, and starts another when a change lets a constant vary.
type Session struct {
	translation *Translation
	options     analysis.Options
	whole       *translate.Editor
	constants   *constants // nil when folded is out of date
	folded      *analysis.Session
	unbilled    time.Duration
}

// NewSession copies p, which is t.Policy or a later state of it, and does no search yet.
func (t *Translation) NewSession(p *policy.Policy, options analysis.Options) (*Session, error) {
	s := &Session{translation: t, options: options, whole: translate.NewEditor(p)}
	if err := s.refold(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Session) refold() error {
	start := time.Now()
	if err := s.Close(); err != nil {
		return err
	}
	constants := findConstants(s.whole.Live())
	p := constants.foldPolicy()
	s.unbilled += time.Since(start)
	folded, err := analysis.NewSession(p, s.options)
	if err == nil {
		s.constants, s.folded = constants, folded
	}
	return err
}

// Policy is a copy of the policy as it is now.
func (s *Session) Policy() *policy.Policy { return s.whole.Snapshot() }

// Apply makes a change, and does no search. It reports false when the change adds what is present or deletes what is absent.
func (s *Session) Apply(change *policy.Change) (bool, error) {
	start := time.Now()
	changed, err := s.whole.Apply(change)
	if !changed || err != nil {
		return false, err
	}
	if s.constants == nil || s.options.FromScratch || !s.constants.survive(change) {
		s.constants = nil
		s.unbilled += time.Since(start)
		return true, nil
	}
	folded, stays := *change, false
	if change.Edit == policy.AddRule || change.Edit == policy.DeleteRule {
		folded.Rule = s.constants.foldRule(change.Rule)
		stays = change.Edit == policy.DeleteRule && s.unfold(&folded.Rule) >= 0
	}
	if s.unbilled += time.Since(start); !stays {
		_, err = s.folded.Apply(&folded)
	}
	return true, err
}

// unfold finds one of the rules that fold to the given one, or gives -1.
func (s *Session) unfold(folded *policy.Rule) policy.RuleID {
	key := folded.Key()
	return policy.RuleID(slices.IndexFunc(s.whole.Live().Rules, func(rule policy.Rule) bool {
		if rule.Target != folded.Target || rule.Action != folded.Action {
			return false
		}
		rule = s.constants.foldRule(rule)
		return rule.Key() == key
	}))
}

// Check answers for the policy as it is now. Every trace has also been replayed on the attribute model.
func (s *Session) Check(ctx context.Context) ([]analysis.Result, error) {
	if s.constants == nil {
		if err := s.refold(); err != nil {
			return nil, err
		}
	}
	results, err := s.folded.Check(ctx)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	for i := range results {
		if err := s.restate(&results[i], i); err != nil {
			return nil, err
		}
	}
	if err := s.translation.Confirm(results); err != nil {
		return nil, err
	}
	s.unbilled += time.Since(start)
	for i := range results {
		results[i].Elapsed += s.unbilled / time.Duration(len(results))
	}
	s.unbilled = 0
	return results, nil
}

// restate makes a result about the folded policy into one about the whole.
func (s *Session) restate(r *analysis.Result, property int) error {
	if r.Proof != nil {
		r.Proof = s.constants.complete(r.Proof)
	}
	if r.Trace != nil {
		trace := *r.Trace
		trace.Steps = slices.Clone(trace.Steps)
		for i, step := range trace.Steps {
			if trace.Steps[i].Rule = s.unfold(&r.Policy.Rules[step.Rule]); trace.Steps[i].Rule < 0 {
				return &evidence.SelfCheckError{Err: errors.New("a plan uses a rule that has been deleted")}
			}
		}
		r.Trace = &trace
	}
	r.Policy = s.whole.Live()
	r.Property = r.Policy.Properties[property]
	return nil
}

// Close ends any solver process.
func (s *Session) Close() error {
	folded := s.folded
	if s.constants, s.folded = nil, nil; folded == nil {
		return nil
	}
	return folded.Close()
}
