package asroles

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine/planner"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Check is [analysis.Check] for t.Policy, or for a variant or later state of it.
// Under the auto engine the planners go first. Every trace has also been replayed on the attribute model.
func (t *Translation) Check(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	d := t.NewDecider(p)
	return analysis.CheckEach(ctx, p, options, func(ctx context.Context, i int) (analysis.Result, error) {
		return d.Decide(ctx, i, options, analysis.Hint{})
	})
}

// Decider answers for one policy's properties, one at a time. It is not safe for concurrent use.
type Decider struct {
	translation *Translation
	policy      *policy.Policy
	constants   *constants     // nil until an engine is needed
	folded      *policy.Policy // by constants
}

// NewDecider takes t.Policy, or a variant or later state of it.
func (t *Translation) NewDecider(p *policy.Policy) *Decider {
	return &Decider{translation: t, policy: p}
}

// Decide is [Translation.Check] for the i-th property, with a hint for the engines.
func (d *Decider) Decide(ctx context.Context, i int, options analysis.Options, hint analysis.Hint) (r analysis.Result, err error) {
	t := d.translation
	r.Policy, r.Property = d.policy, d.policy.Properties[i]
	if d.policy == t.Policy && options.Name() == "auto" {
		err = t.tryPlanners(ctx, &t.Source.Properties[i], options.Prove, &r)
	}
	if err == nil && r.Verdict == policy.Unknown {
		r, err = d.search(ctx, i, options, hint)
	}
	if err != nil {
		return analysis.Result{}, err
	}
	return r, t.Confirm([]analysis.Result{r})
}

func (d *Decider) search(ctx context.Context, i int, options analysis.Options, hint analysis.Hint) (analysis.Result, error) {
	if d.constants == nil {
		d.constants = findConstants(d.policy)
		d.folded = d.constants.foldPolicy()
	}
	r, err := analysis.DecideFrom(ctx, d.folded, d.folded.Properties[i], options, hint)
	r.Policy, r.Property = d.policy, d.policy.Properties[i]
	if r.Proof != nil {
		r.Proof = d.constants.complete(r.Proof)
	}
	return r, err
}

// Shorten leaves out the needless steps of a run for the i-th property, and replays the rest on the attribute model.
func (d *Decider) Shorten(ctx context.Context, i int, trace *policy.Trace) (*policy.Trace, error) {
	var moves []logic.Move
	for _, step := range trace.Steps {
		if step.User == trace.Witness {
			moves = append(moves, logic.Move{Rule: step.Rule, User: step.User})
		}
	}
	property := d.policy.Properties[i]
	short, err := modelOf(d.policy, trace.Witness, property).Trace(ctx, moves)
	if err != nil {
		return nil, err
	}
	return short, d.translation.Confirm([]analysis.Result{{Policy: d.policy, Property: property, Trace: short}})
}

// tryPlanners leaves the verdict Unknown where they are not exact, or where a proof is wanted, since they keep none.
func (t *Translation) tryPlanners(ctx context.Context, property *abac.Property, prove bool, r *analysis.Result) (err error) {
	answer := planner.Decide(ctx, t.Source, property)
	if answer.Verdict == policy.Reachable {
		r.Trace, err = modelOf(t.Policy, answer.Plan.User, r.Property).Trace(ctx, t.moves(answer.Plan))
	}
	if answer.Verdict != policy.Unreachable || !prove {
		r.Verdict, r.Engine = answer.Verdict, answer.Method
	}
	return err
}

// moves is a plan in terms of t.Policy.
func (t *Translation) moves(plan abac.Plan) []logic.Move {
	moves := make([]logic.Move, len(plan.Requests))
	for i, request := range plan.Requests {
		moves[i] = logic.Move{Rule: t.firstRule[request.Rule] + policy.RuleID(max(request.Holder, 0)), User: plan.User}
	}
	return moves
}

// modelOf has what is needed to shorten a plan, and none of the flat rules, which would cost far more than planning did.
func modelOf(p *policy.Policy, user policy.UserID, property policy.Property) *translate.Model {
	bare := *p
	bare.Rules = nil
	m := translate.Compile(&bare, policy.Property{Subject: policy.Subject{Scope: policy.OneUser, User: user}})
	m.Policy, m.Property = p, property
	return m
}
