package asroles

import (
	"context"

	"github.com/rolereach/rolereach/internal/engine/planner"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

var _ frontend.Decider = (*Translation)(nil)

// Decide puts a property to the planners. The verdict is Unknown where they are not exact, and for a policy that has been changed.
func (t *Translation) Decide(ctx context.Context, p *policy.Policy, property policy.Property) (answer frontend.Answer, err error) {
	if p != t.Policy {
		return answer, nil
	}
	question, found := t.Question(property)
	if !found {
		return answer, nil
	}
	planned := planner.Decide(ctx, t.Source, &question)
	if planned.Verdict == policy.Unknown {
		return answer, ctx.Err()
	}
	if planned.Verdict == policy.Reachable {
		answer.Trace, err = t.traceOf(ctx, property, planned.Plan)
	}
	answer.Verdict, answer.Method = planned.Verdict, planned.Method
	return answer, err
}

// traceOf shortens and replays a plan on a model without flat rules, which would cost far more than planning did.
func (t *Translation) traceOf(ctx context.Context, property policy.Property, plan abac.Plan) (*policy.Trace, error) {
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
