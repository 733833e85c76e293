package rolereach

import (
	"context"
	"errors"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// changesName stands for a file in the positions of a session's changes.
const changesName = "changes"

var errClosed = errors.New("the session is closed")

// Session holds a policy through its changes, and reuses earlier work to answer
// again after them. It is not safe for concurrent use.
type Session struct {
	session  *analysis.Session
	document frontend.Document
	options  Options
	parse    frontend.ChangeParser // nil until it is needed, and again once it has missed a new name
	lines    int32
	closed   bool
}

// NewSession starts from p, which it leaves as it is, and does no search yet. The caller must close it.
func NewSession(p *Policy, options Options) (*Session, error) {
	if len(p.Model().Properties) == 0 {
		return nil, errNothingToCheck
	}
	session, err := analysis.NewSession(p.Model(), options.internal().For(p.document))
	if err != nil {
		return nil, err
	}
	return &Session{session: session, document: *p.document, options: options}, nil
}

// Applied says what a line did.
type Applied struct {
	Changed  bool // false for a comment, for adding what is present, and for deleting what is absent
	Warnings []string
}

// Apply makes the change on one line of a change sequence, such as "add can_revoke(Manager, Nurse)",
// and does no search. Positions count the calls as lines. After an error, an [*InputError], nothing has changed.
func (s *Session) Apply(line string) (Applied, error) {
	if s.closed {
		return Applied{}, errClosed
	}
	if s.parse == nil {
		s.parse = s.document.Language.ChangeParser(s.session.Policy(), changesName)
	}
	s.lines++
	effect, warnings, err := s.session.ApplyLine(s.parse, policy.Position{File: changesName, Line: s.lines}, line)
	return Applied{Changed: effect == analysis.Changed, Warnings: warningTexts(warnings)}, publicError(err)
}

// ApplyChange is [Session.Apply] for a change that was built in code. It reports whether the policy changed.
func (s *Session) ApplyChange(change policy.Change) (bool, error) {
	if s.closed {
		return false, errClosed
	}
	if len(change.NewRoles)+len(change.NewUsers) > 0 {
		s.parse = nil
	}
	return s.session.Apply(&change)
}

// Check is like the function [Check], for the policy as it is now. A context that ends does not spoil later answers.
func (s *Session) Check(ctx context.Context) ([]Result, error) {
	if s.closed {
		return nil, errClosed
	}
	answers, err := s.session.Check(ctx)
	if err != nil {
		return nil, err
	}
	if s.options.All {
		s.document.Policy = s.session.Policy()
	}
	r, err := newReport(ctx, &s.document, answers, s.options)
	if err != nil {
		return nil, err
	}
	return publicResults(r), nil
}

// Model is the policy as it is now. Later changes leave it alone, and it must not be changed.
func (s *Session) Model() *policy.Policy { return s.session.Policy() }

// Close ends any solver process.
func (s *Session) Close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	return s.session.Close()
}
