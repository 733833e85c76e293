package separate

import (
	"context"
	"errors"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// session finds what changed by comparing sliced instances. So an irrelevant
// change is no change, and a new administrator is the rules that they can use.
type session struct {
	algorithm
	model *translate.Model

	names  alphabet
	solver solver
	latest *instance // the last one sliced

	answered *instance // the last one decided
	answer   answer
	moves    []logic.Move // of the answer, until a rule or user in them may have gone
}

func (a algorithm) open(m *translate.Model) *session {
	s := &session{algorithm: a, model: m}
	s.forget()
	return s
}

func (s *session) forget() {
	*s = session{algorithm: s.algorithm, model: s.model, names: alphabet{}, solver: s.newSolver()}
}

func (s *session) Changed(delta logic.Delta) {
	switch {
	case delta.Rebuilt:
		s.forget()
	case delta.Breaks(s.moves):
		s.moves = nil
	}
}

func (s *session) Close() error {
	s.forget()
	return nil
}

func (s *session) Decide(ctx context.Context) (engine.Result, error) {
	if err := ctx.Err(); err != nil {
		return engine.Result{}, err
	}
	in, err := newInstance(s.model, s.names)
	if err != nil {
		return engine.Result{}, &engine.NotApplicableError{Engine: s.name, Why: err.Error()}
	}
	if s.latest != nil && !in.startsLike(s.latest) {
		// The paper has no case for a change to the initial state.
		s.forget()
		return s.Decide(ctx)
	}
	s.latest = in
	reuse, err := s.answerFor(ctx, in)
	if errors.Is(err, errTooLarge) {
		return engine.Result{Method: s.name, Reason: err.Error()}, nil
	} else if err != nil {
		return engine.Result{}, err
	}
	if s.moves == nil && s.answer.verdict == policy.Reachable {
		s.moves = in.moves(s.answer.plan)
	}
	return engine.Result{Verdict: s.answer.verdict, Method: s.name, Moves: s.moves, Stats: s.answer.stats, Reuse: reuse}, nil
}

func (s *session) answerFor(ctx context.Context, in *instance) (engine.Reuse, error) {
	if s.answerStands(in) {
		s.answered = in
		return explicit.Repeated(s.answer.verdict), nil
	}
	a, err := s.solver.solve(ctx, in)
	if err != nil {
		return engine.Reuse{}, err
	}
	s.answered, s.answer, s.moves = in, a, nil
	return explicit.Resumed(a.kept), nil
}

// answerStands has IncFwd1's two observations: no added rule can make a goal unreachable, and no deleted rule can make it reachable.
func (s *session) answerStands(in *instance) bool {
	switch {
	case s.answered == nil:
		return false
	case !s.lazy:
		return len(in.rules) == len(s.answered.rules) && in.hasRulesOf(s.answered)
	case s.answer.verdict == policy.Reachable:
		return in.hasRulesOf(s.answered)
	}
	return s.answered.hasRulesOf(in)
}
