package asroles

import (
	"context"
	"time"

	"github.com/rolereach/rolereach/internal/abac"
	"github.com/rolereach/rolereach/internal/abac/planner"
	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/internal/witness"
	"github.com/rolereach/rolereach/policy"
)

// Check is [analysis.Check] for t.Policy, or for a variant or later state of it.
// Under the auto engine the planners go first. Every trace has also been replayed on the attribute model.
func (t *Translation) Check(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	results := make([]analysis.Result, len(p.Properties))
	var left []*analysis.Result
	for i := range results {
		r := &results[i]
		r.Policy, r.Property = p, p.Properties[i]
		if p == t.Policy && (options.Engine == "" || options.Engine == "auto") {
			if err := t.tryPlanners(ctx, &t.Source.Properties[i], options.Prove, r); err != nil {
				return nil, err
			}
		}
		if r.Verdict == policy.Unknown {
			left = append(left, r)
		}
	}
	if err := search(ctx, p, options, left); err != nil {
		return nil, err
	}
	if err := t.Confirm(results); err != nil {
		return nil, err
	}
	return results, nil
}

// tryPlanners leaves the verdict Unknown where they are not exact, or where a proof is wanted, since they keep none.
func (t *Translation) tryPlanners(ctx context.Context, property *abac.Property, prove bool, r *analysis.Result) (err error) {
	start := time.Now()
	answer := planner.Decide(ctx, t.Source, property)
	if answer.Verdict == policy.Reachable {
		r.Trace, err = witness.Trace(ctx, t.modelOf(answer.Plan, r.Property), t.moves(answer.Plan))
	}
	if answer.Verdict != policy.Unreachable || !prove {
		r.Verdict, r.Engine = answer.Verdict, answer.Method
	}
	r.Elapsed = time.Since(start)
	return err
}

// moves is a plan in terms of t.Policy.
func (t *Translation) moves(plan abac.Plan) []system.Move {
	moves := make([]system.Move, len(plan.Requests))
	for i, request := range plan.Requests {
		moves[i] = system.Move{Rule: t.firstRule[request.Rule] + policy.RuleID(max(request.Holder, 0)), User: plan.User}
	}
	return moves
}

// modelOf has what is needed to shorten a plan, and none of the flat rules, which would cost far more than planning did.
func (t *Translation) modelOf(plan abac.Plan, property policy.Property) *system.Model {
	bare := *t.Policy
	bare.Rules = nil
	m := system.Compile(&bare, policy.Property{Subject: policy.Subject{Scope: policy.OneUser, User: plan.User}})
	m.Policy, m.Property = t.Policy, property
	return m
}

// search fills in results by the engines.
func search(ctx context.Context, p *policy.Policy, options analysis.Options, results []*analysis.Result) error {
	if len(results) == 0 {
		return nil
	}
	start, asked := time.Now(), *p
	asked.Properties = nil
	for _, r := range results {
		asked.Properties = append(asked.Properties, r.Property)
	}
	constants := findConstants(&asked)
	folded := constants.foldPolicy()
	share := time.Since(start) / time.Duration(len(results))
	answers, err := analysis.Check(ctx, folded, options)
	for i, answer := range answers {
		answer.Policy, answer.Property = p, results[i].Property
		answer.Elapsed += results[i].Elapsed + share
		if answer.Proof != nil {
			answer.Proof = constants.complete(answer.Proof)
		}
		*results[i] = answer
	}
	return err
}
