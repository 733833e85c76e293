package auto

import (
	"context"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

// session is asked once the last run no longer replays and the last proof no longer stands. It
// repairs the run or resumes the backward loop, and searches from scratch only when both are slow.
//
// The loop works on the whole model, since reductions go stale with each added rule. A backward
// search slices as it goes, and its invariants find the dead rules.
type session struct {
	Engine
	model  *translate.Model
	solver solver.Solver
	search *backward.Search
	run    keptRun
	// resumable says that the kept search won the last search, which earns it more of the next.
	resumable bool
}

// Open holds on to m.
func (e Engine) Open(m *translate.Model) engine.Session { return e.open(m) }

func (e Engine) open(m *translate.Model) *session {
	checks := symbolic.Open(e.Solver)
	return &session{Engine: e, model: m, solver: checks, search: backward.New(&m.System, backward.Options{Solver: checks}), resumable: true}
}

// DecideFrom is Decide with earlier evidence to start from. Either may be nil, and neither is trusted.
func (e Engine) DecideFrom(ctx context.Context, m *translate.Model, trace *policy.Trace, proof *evidence.Proof) (engine.Result, error) {
	s := e.open(m)
	defer s.Close()
	if trace != nil {
		s.run.keep(m, trace, "")
	}
	if proof != nil {
		s.search.Suggest(engine.Candidates(proof.Invariant))
	}
	return s.Decide(ctx)
}

func (s *session) Changed(delta logic.Delta) { s.search.Apply(delta) }

func (s *session) Close() error { return s.solver.Close() }

func (s *session) Decide(ctx context.Context) (engine.Result, error) {
	if err := ctx.Err(); err != nil {
		return engine.Result{}, err
	}
	answer := s.run.repair(s.model)
	if answer.Verdict == policy.Unknown {
		var err error
		if answer, err = s.resume(method.NewMeter(ctx)); err != nil {
			return engine.Result{}, err
		}
	}
	result := answer.Result(s.model, undecided)
	if result.Verdict != policy.Reachable {
		return result, nil
	}
	// The shortened run is the easier one to repair.
	trace, err := s.model.Trace(ctx, result.Moves)
	if err == nil {
		result.Trace = trace
		s.run.keep(s.model, trace, answer.By)
	}
	return result, err
}

// resumeWork is the work, for each rule, that the kept search gets before a fresh one joins in.
const resumeWork method.Work = 10_000

func (s *session) resume(meter *method.Meter) (method.Answer, error) {
	allowance := mutexWork(&s.model.System)
	if s.resumable {
		allowance = headStart(&s.model.System) + resumeWork*method.Work(min(len(s.model.Rules), 1000))
	}
	s.resumable = true
	afresh := func(meter *method.Meter) (method.Answer, error) {
		answer, err := s.solve(meter, &s.model.System)
		if answer.Verdict != policy.Unknown {
			s.resumable, s.favourite = false, answer.By
		}
		if answer.By == symbolic.Name {
			s.favourite = ""
		}
		answer.Prove = answer.Prove.Then(func(_ context.Context, proof *system.Proof) (*system.Proof, error) {
			s.search.Suggest(proof.Lemmas)
			return proof, nil
		})
		return answer, err
	}
	return method.RaceAfter(meter, 1, allowance, method.Sparingly(outsiders, symbolic.Resume(s.search)), afresh)
}
