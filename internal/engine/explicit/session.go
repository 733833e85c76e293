package explicit

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Search is an algorithm with the graph that it keeps. It lasts until its model is compiled again.
type Search interface {
	// Decide is given its last result if no edit since can have overturned that, and otherwise the zero Result.
	Decide(ctx context.Context, m *translate.Model, standing engine.Result) (engine.Result, error)
}

// Engine is the incremental engine of the searches that it makes.
type Engine func() Search

// Decide searches afresh.
func (e Engine) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	return e.Open(m).Decide(ctx)
}

// Open follows m with one search at a time.
func (e Engine) Open(m *translate.Model) engine.Session {
	return &session{model: m, newSearch: e, search: e()}
}

type session struct {
	model     *translate.Model
	newSearch Engine
	search    Search
	standing  engine.Result
	relevant  system.LitSet // what the goal depends on, whichever rules are dead, while standing is Unreachable
}

func (s *session) Changed(delta logic.Delta) {
	if delta.Rebuilt {
		s.search = s.newSearch()
	}
	isRelevant := func(id logic.RuleID) bool { return s.relevant.Has(s.model.Rules[id].Effect) }
	if delta.Breaks(s.standing.Moves) || s.standing.Verdict == policy.Unreachable && slices.ContainsFunc(delta.Added, isRelevant) {
		s.standing = engine.Result{}
	}
}

func (s *session) Decide(ctx context.Context) (engine.Result, error) {
	if err := ctx.Err(); err != nil {
		return engine.Result{}, err
	}
	result, err := s.search.Decide(ctx, s.model, s.standing)
	if err != nil {
		return engine.Result{}, err
	}
	if result.Verdict == policy.Unreachable && s.standing.Verdict != policy.Unreachable {
		s.relevant = system.NewSlice(&s.model.System, s.model.Achievers, s.model.Goals).Lits
	}
	s.standing = result
	return result, nil
}

func (s *session) Close() error {
	s.search = s.newSearch()
	return nil
}

// Repeated is the reuse of an earlier verdict that still stands.
func Repeated(verdict policy.Verdict) engine.Reuse {
	if verdict == policy.Reachable {
		return engine.Reuse{Kind: engine.RunReplays}
	}
	return engine.Reuse{Kind: engine.ProofHolds}
}

// Resumed is the reuse of a search that took so many states from a stored graph.
func Resumed(kept int) engine.Reuse {
	if kept == 0 {
		return engine.Reuse{}
	}
	return engine.Reuse{Kind: engine.Resumed, Kept: kept}
}
