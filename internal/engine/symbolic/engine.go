package symbolic

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

// Engine is one search of the whole model, with no reduction. With Plain it is the paper's procedure.
type Engine struct {
	Plain, Instance bool           // as in [backward.Options]
	Solver          solver.Factory // nil is the embedded one
	// MaxCalls, unless it is 0, makes the verdict Unknown once one answer has taken so many calls of the solver.
	MaxCalls int
}

// Decide is BR.
func (e Engine) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	s := e.Open(m)
	defer s.Close()
	return s.Decide(ctx)
}

// Open is SolveEvolving.
func (e Engine) Open(m *translate.Model) engine.Session {
	checks := Open(e.Solver)
	checks.maxCalls = e.MaxCalls
	return &Session{model: m, solver: checks, Search: backward.New(&m.System, backward.Options{Solver: checks, Plain: e.Plain, Instance: e.Instance})}
}

// Session follows a model with one search.
type Session struct {
	model  *translate.Model
	solver *Solver
	Search *backward.Search
	moves  []logic.Move // of the last answer
}

// Changed only takes note.
func (s *Session) Changed(delta logic.Delta) { s.Search.Apply(delta) }

// Decide resumes the search.
func (s *Session) Decide(ctx context.Context) (engine.Result, error) {
	s.solver.calls = 0
	answer, err := Resume(s.Search)(method.NewMeter(ctx))
	result := answer.Result(s.model, "")
	if result.Method = ""; s.moves != nil && result.Moves != nil && slices.Equal(result.Moves, s.moves) {
		result.Moves, result.Reuse = s.moves, engine.Reuse{Kind: engine.RunReplays}
	}
	s.moves = result.Moves
	return result, err
}

// Close ends any solver process.
func (s *Session) Close() error { return s.solver.Close() }
