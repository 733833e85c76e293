package backward

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

// Searches in different directions pile up over many edits. A search is
// dropped once it holds so many times the most that one answer has needed.
const (
	maxGrowth = 8
	minNeed   = 512
)

// session is SolveEvolving. It searches the whole model, since reductions go stale with each
// added rule. A backward search slices as it goes, and its bounds find the dead rules.
type session struct {
	model  *translate.Model
	solver solver.Solver
	plain  bool

	search  *search // nil before the first question, and after the model is rebuilt
	need    int     // the most that one answer has added to it
	settled int     // its size at the last answer
	run     *run    // the last answer was Reachable by this run, whose rules are all still there
	proved  bool    // the last answer was Unreachable
}

func (e symbolic) Open(m *translate.Model) engine.Session {
	return &session{model: m, solver: e.newSolver(), plain: e.plain}
}

func (s *session) Changed(delta logic.Delta) {
	if delta.Rebuilt {
		s.forget()
	}
	if s.search == nil {
		return
	}
	s.search.note(delta)
	if len(delta.Deleted) > 0 && s.run != nil && s.run.usesWithdrawn() {
		s.run = nil
	}
}

func (s *session) forget() { *s = session{model: s.model, solver: s.solver, plain: s.plain} }

func (s *session) Decide(ctx context.Context) (engine.Result, error) {
	if s.run != nil && !s.search.pending.classes {
		s.search.effort = effort{}
		result, err := s.search.result(ctx, s.run, nil, func(p *system.Proof) *evidence.Proof { return engine.Evidence(s.model, p) })
		result.Reuse.Kind = engine.RunReplays
		return result, err
	}
	s.prepare()
	search := s.search
	search.effort = effort{}
	found, err := search.solve(ctx)
	s.need = max(s.need, search.size()-s.settled)
	var reuse engine.Reuse
	if err == nil {
		reuse, s.settled = s.reuse(found), search.size()
	}
	s.run, s.proved = found, err == nil && found == nil
	result, err := search.result(ctx, found, err, func(p *system.Proof) *evidence.Proof { return engine.Evidence(s.model, p) })
	result.Reuse = reuse
	return result, err
}

// prepare sees that there is a search, of a size in proportion to the problem.
func (s *session) prepare() {
	overgrown := func() bool { return s.search != nil && s.search.size() > maxGrowth*max(s.need, minNeed) }
	if overgrown() {
		s.search.filter()
	}
	if overgrown() {
		s.forget()
	}
	if s.search == nil {
		s.search = newSearch(&s.model.System, s.model.Achievers, s.solver, s.plain)
	}
}

// reuse compares an answer with the last one. An unchanged run keeps its very slice of moves.
func (s *session) reuse(found *run) engine.Reuse {
	done := s.search.effort
	switch kept := len(s.search.kept) - done.added; {
	case found != nil && s.run != nil && slices.Equal(found.moves, s.run.moves):
		found.moves = s.run.moves
		return engine.Reuse{Kind: engine.RunReplays}
	case found == nil && s.proved && done.added == 0 && !done.resurveyed:
		return engine.Reuse{Kind: engine.ProofHolds}
	case kept > 0:
		return engine.Reuse{Kind: engine.Resumed, Kept: kept}
	}
	return engine.Reuse{}
}

func (s *session) Close() error { return s.solver.Close() }
