package planner

import (
	"context"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Engine runs the planners on the attribute policy that a model was translated from. It keeps no proof.
type Engine struct {
	Translation frontend.Translation
}

// Decide reads only the model's policy and property, so the model need not have been compiled.
// The verdict is Unknown where the planners are not exact, and for anything but an unchanged attribute policy.
func (e Engine) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	notPlanned := engine.Result{Reason: "the planners do not decide this question"}
	t, isAttributes := e.Translation.(*asroles.Translation)
	if !isAttributes || m.Policy != t.Policy {
		return notPlanned, nil
	}
	property, found := t.Question(m.Property)
	if !found {
		return notPlanned, nil
	}
	answer := Decide(ctx, t.Source, &property)
	result := engine.Result{Verdict: answer.Verdict, Method: answer.Method}
	var err error
	switch answer.Verdict {
	case policy.Unknown:
		return notPlanned, ctx.Err()
	case policy.Reachable:
		result.Trace, err = traceOf(ctx, t, m.Property, answer.Plan)
	case policy.Unreachable:
	}
	return result, err
}

// traceOf shortens and replays a plan on a model without flat rules, which would cost far more than planning did.
func traceOf(ctx context.Context, t *asroles.Translation, property policy.Property, plan abac.Plan) (*policy.Trace, error) {
	bare := *t.Policy
	bare.Rules = nil
	m := translate.Compile(&bare, policy.Property{Subject: policy.Subject{Scope: policy.OneUser, User: plan.User}})
	m.Policy, m.Property = t.Policy, property
	moves := make([]logic.Move, len(plan.Requests))
	for i, request := range plan.Requests {
		moves[i] = logic.Move{Rule: t.RuleFor(request), User: plan.User}
	}
	return m.Trace(ctx, moves)
}
