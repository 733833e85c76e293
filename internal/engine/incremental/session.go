// Package incremental is how the auto engine answers again after a change. It
// tries what it kept, cheapest first, and searches from scratch only when all of that fails:
//
//	run.go     the last run, which is mended where it no longer replays
//	proof.go   the last proof, checked against the rules added since
//	alone.go   a table of pairs and a backward search that live across changes
package incremental

import (
	"context"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/engine/brab"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Engine is [auto.Engine] with sessions.
type Engine struct {
	auto.Engine
}

// Open holds on to m.
func (e Engine) Open(m *translate.Model) engine.Session { return &session{model: m, jobs: e.Jobs} }

// DecideFrom is Decide with earlier evidence to start from. Either may be nil, and neither is trusted.
func (e Engine) DecideFrom(ctx context.Context, m *translate.Model, trace *policy.Trace, proof *evidence.Proof) (engine.Result, error) {
	s := &session{model: m, jobs: e.Jobs}
	if trace != nil {
		s.run.suggest(m, trace)
	}
	if proof != nil {
		for _, cube := range proof.Invariant {
			if lemma, possible := engine.Lemma(m, cube); possible {
				s.guesses = append(s.guesses, lemma)
			}
		}
	}
	return s.Decide(ctx)
}

type session struct {
	model *translate.Model
	jobs  int

	run     keptRun
	proof   *keptProof
	alone   *alone
	guesses []logic.Cube // lemmas for the next search to start from
	// suitsKept says that the kept search's method won the last search, which earns it more of the next.
	suitsKept bool
}

func (s *session) Close() error { return nil }

func (s *session) Changed(delta logic.Delta) {
	s.run.changed(s.model, delta)
	if delta.Rebuilt {
		s.proof, s.guesses = nil, nil
	}
	if delta.Rebuilt || delta.Classes && s.alone != nil && !s.alone.startsAsBefore() {
		s.alone = nil
	}
	if s.proof != nil {
		s.proof.changed(delta)
	}
	if s.alone != nil {
		s.alone.changed(delta)
	}
}

func (s *session) Decide(ctx context.Context) (engine.Result, error) {
	switch {
	case s.run.trace != nil:
		return s.again(engine.RunReplays), nil
	case s.proof != nil && s.proof.holds():
		return s.refuted(s.proof.by, s.proof.prove, engine.Reuse{Kind: engine.ProofHolds}), nil
	}
	meter := method.NewMeter(ctx)
	if s.alone == nil {
		s.alone = newAlone(s.model)
	}
	if excluded, err := s.alone.stillExcludes(meter); err != nil {
		return engine.Result{}, err
	} else if excluded {
		return s.refuted(auto.Pairs, s.alone.proveByPairs, engine.Reuse{Kind: engine.ProofHolds}), nil
	}
	if steps, kind, mended := s.run.mend(s.model); mended {
		return s.reached(ctx, method.Answer{Steps: steps, By: s.run.by}, engine.Reuse{Kind: kind})
	}
	answer, reuse, err := s.search(meter)
	if err != nil {
		return engine.Result{}, err
	}
	return s.keep(meter, answer, reuse)
}

func (s *session) again(kind engine.ReuseKind) engine.Result {
	return engine.Result{Verdict: policy.Reachable, Method: s.run.by, Moves: s.run.moves, Trace: s.run.trace, Reuse: engine.Reuse{Kind: kind}}
}

// headStart is the work, for each rule, that the kept search gets before a fresh one joins in.
const headStart method.Work = 10_000

func (s *session) search(meter *method.Meter) (method.Answer, engine.Reuse, error) {
	if excluded, err := s.alone.refresh(meter); err != nil || excluded {
		answer := method.Answer{Verdict: policy.Unreachable, By: auto.Pairs}
		// A table of pairs follows the changes by itself. One of single literals leaves that to its lemmas.
		if !s.alone.pairs.HasPairs() {
			answer.Prove = s.alone.proveByPairs
		}
		return answer, engine.Reuse{}, err
	}
	if s.proof != nil && s.proof.Proof != nil {
		s.guesses = s.proof.Lemmas
	}
	resume, kept := s.alone.resume(s.guesses)
	allowance, handicap := headStart*method.Work(min(len(s.model.Rules), 1000)), method.Work(2)
	if !s.suitsKept {
		allowance, handicap = allowance/10, 4*handicap
	}
	answer, err := method.Within(meter, allowance, resume)
	resumed := answer.Verdict != policy.Unknown
	if err == nil && !resumed {
		answer, err = method.Race(meter, s.jobs,
			func(meter *method.Meter) (method.Answer, error) { return auto.Solve(meter, &s.model.System, s.jobs) },
			method.Sparingly(handicap, resume))
	}
	s.suitsKept = answer.By == brab.Name
	if !resumed || kept == 0 {
		return answer, engine.Reuse{}, err
	}
	return answer, engine.Reuse{Kind: engine.Resumed, Kept: kept}, err
}

func (s *session) keep(meter *method.Meter, answer method.Answer, reuse engine.Reuse) (engine.Result, error) {
	switch {
	case answer.Verdict == policy.Unknown:
		return engine.Result{Reason: auto.Undecided}, nil
	case answer.Verdict == policy.Reachable:
		return s.reached(meter, answer, reuse)
	case answer.Prove == nil:
		return s.refuted(answer.By, s.alone.proveByPairs, reuse), nil
	}
	var err error
	if s.proof, err = keepProof(meter, s.model, answer); err != nil {
		return engine.Result{}, err
	}
	result := s.refuted(answer.By, s.proof.prove, reuse)
	result.Stats = answer.Stats
	return result, nil
}

func (s *session) reached(ctx context.Context, answer method.Answer, reuse engine.Reuse) (engine.Result, error) {
	moves := s.model.Moves(answer.Steps)
	trace, err := s.model.Trace(ctx, moves)
	if err != nil {
		return engine.Result{}, err
	}
	s.run.keep(s.model, trace, answer.By)
	result := s.again(reuse.Kind)
	result.Reuse, result.Stats = reuse, answer.Stats
	return result, nil
}

func (s *session) refuted(by engine.Name, prove method.Prover, reuse engine.Reuse) engine.Result {
	return engine.Result{Verdict: policy.Unreachable, Method: by, Reuse: reuse, Prove: prove.Stated(s.model)}
}
