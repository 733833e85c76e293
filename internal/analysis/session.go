package analysis

import (
	"context"
	"errors"
	"time"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Session answers for a policy's properties again after each change. It is not safe for concurrent use.
type Session struct {
	options   Options
	editor    *translate.Editor
	questions []*question      // none when every answer starts from scratch
	folding   *folding         // answers in their place for a translated policy
	verdicts  []policy.Verdict // the last, by property
	unbilled  time.Duration    // spent on changes, and not yet counted in a result
}

// NewSession copies a valid policy, and does no search yet. An engine that is not incremental starts afresh each time.
func NewSession(p *policy.Policy, options Options) (*Session, error) {
	e, err := options.engine()
	if err != nil {
		return nil, err
	}
	s := &Session{options: options, editor: translate.NewEditor(p), verdicts: make([]policy.Verdict, len(p.Properties))}
	if options.translated != nil {
		s.folding = &folding{options: options, whole: s.editor.Live()}
	} else if incremental, ok := e.(engine.Incremental); ok && !options.FromScratch {
		start := time.Now()
		for _, property := range p.Properties {
			s.questions = append(s.questions, follow(s.editor, property, incremental))
		}
		s.unbilled = time.Since(start)
	}
	return s, nil
}

// Policy is a copy of the policy as it is now.
func (s *Session) Policy() *policy.Policy { return s.editor.Snapshot() }

// Apply makes a change, and does no search. It reports false when the change
// adds what is present or deletes what is absent. After an error nothing has changed.
func (s *Session) Apply(change *policy.Change) (bool, error) {
	start := time.Now()
	changed, err := s.editor.Apply(change)
	if changed && s.folding != nil {
		err = s.folding.changed(change)
	}
	s.unbilled += time.Since(start)
	return changed, err
}

// Check is like the function [Check], for the policy as it is now. The time
// that the changes since the last call took is shared out among the results.
func (s *Session) Check(ctx context.Context) ([]Result, error) {
	results, err := inTurns(ctx, len(s.editor.Live().Properties), s.decide)
	for i := range results {
		results[i].Elapsed += s.unbilled / time.Duration(len(results))
	}
	s.unbilled = 0
	return results, err
}

func (s *Session) decide(ctx context.Context, i int) (r Result, err error) {
	// An answer after a change must cost next to nothing, so only a run that is news is searched again, and briefly.
	options := s.options
	if options.Runs == Short {
		options.Runs = [...]Runs{policy.Unknown: Short, policy.Reachable: AsFound, policy.Unreachable: Brief}[s.verdicts[i]]
	}
	switch p := s.editor.Live(); {
	case s.folding != nil:
		r, err = s.folding.decide(ctx, i)
	case s.questions == nil:
		r, err = Decide(ctx, p, p.Properties[i], options)
	default:
		r, err = s.questions[i].decide(ctx, options)
	}
	s.verdicts[i] = r.Verdict
	return r, err
}

// Close ends any solver process.
func (s *Session) Close() error {
	if s.folding != nil {
		return s.folding.close()
	}
	var errs []error
	for _, q := range s.questions {
		errs = append(errs, q.search.Close())
	}
	return errors.Join(errs...)
}
