package analysis

import (
	"context"
	"time"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// question follows one property through the changes.
type question struct {
	policy  *policy.Policy // edited in place
	model   *translate.Model
	search  engine.Session
	checker *certificate.Monitor
	// lazy leaves the engine unasked while the last run or proof stands. The papers' engines decide that for themselves.
	lazy bool

	trace           *policy.Trace // the last one, while the policy still allows it
	moves, traced   []logic.Move  // as the engine gave them, and as the trace has them
	runBy, provedBy engine.Name
}

func follow(editor *translate.Editor, property policy.Property, e engine.Incremental) *question {
	q := &question{policy: editor.Live(), checker: certificate.NewMonitor(editor.Live(), property)}
	q.model = editor.Follow(property, q.changed)
	q.search = e.Open(q.model)
	_, q.lazy = e.(auto.Engine)
	return q
}

func (q *question) changed(delta logic.Delta) {
	q.search.Changed(delta)
	if q.trace != nil && delta.Breaks(q.traced) {
		q.trace = nil
	}
	switch {
	case delta.Rebuilt:
		q.checker = certificate.NewMonitor(q.policy, q.model.Property)
	case delta.Regrouped:
		q.checker.StartChanged()
	case delta.Origin != logic.NoOrigin:
		q.checker.RuleChanged(delta.Origin)
	}
}

func (q *question) decide(ctx context.Context, options Options) (Result, error) {
	start := time.Now()
	answer, err := q.answer(ctx, options)
	result, err := conclude(ctx, q.model, q.checker, options, &answer, err)
	if result.Trace != nil && result.Trace != q.trace {
		q.traced, q.runBy = q.model.MovesOf(result.Trace), result.Engine
	}
	if result.Verdict == policy.Unreachable {
		q.provedBy = result.Engine
	}
	q.moves, q.trace = answer.Moves, result.Trace
	result.Elapsed = time.Since(start)
	return result, err
}

func (q *question) answer(ctx context.Context, options Options) (engine.Result, error) {
	if q.lazy && q.trace != nil {
		return engine.Result{Verdict: policy.Reachable, Method: q.runBy, Trace: q.trace, Reuse: engine.Reuse{Kind: engine.RunReplays}}, nil
	}
	if q.lazy {
		if proof := q.checker.Standing(ctx); proof != nil {
			stated := func(context.Context) (*evidence.Proof, error) { return proof, nil }
			return engine.Result{Verdict: policy.Unreachable, Method: q.provedBy, Prove: stated, Reuse: engine.Reuse{Kind: engine.ProofHolds}}, nil
		}
	}
	answer, err := q.search.Decide(ctx)
	if answer.Trace == nil && len(answer.Moves) == len(q.moves) && (len(q.moves) == 0 || &answer.Moves[0] == &q.moves[0]) {
		answer.Trace = q.trace
	}
	if err == nil && q.lazy && answer.Prove != nil && !options.checks() {
		var proof *evidence.Proof
		if proof, err = answer.Prove(ctx); err == nil {
			q.checker.Assume(proof)
		}
	}
	return answer, err
}
