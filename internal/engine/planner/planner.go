// Package planner answers the easy questions about an attribute policy in polynomial time.
//
// Saturation (saturate.go) is the paper's Algorithm 1, for rules without
// negation. Ordering (order.go) is its Algorithms 2 and 3, for single rules
// without deletion. As printed these can miss a plan, so here a plan counts only
// once it has replayed, and "no plan" only where it follows from an argument given in the code.
package planner

import (
	"context"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/policy"
)

// The methods, as results name them.
const (
	Saturation = "saturation"
	Ordering   = "ordering"
)

// Answer has the verdict Unknown when the planners are not exact for the question.
type Answer struct {
	Verdict policy.Verdict
	Method  string
	Plan    abac.Plan // replayed; set when the verdict is Reachable
}

// Decide tries the planners on a property. When the context ends, the verdict is Unknown.
func Decide(ctx context.Context, p *abac.Policy, property *abac.Property) Answer {
	q := newQuestion(p, property)
	overall := Answer{Verdict: policy.Unreachable, Method: Saturation}
	for u := range policy.UserID(len(p.Users)) {
		if !property.Concerns(u) {
			continue
		}
		switch answer := q.decide(ctx, u); {
		case answer.Verdict == policy.Reachable:
			return answer
		case ctx.Err() != nil:
			return Answer{}
		case overall.Verdict != policy.Unknown:
			overall = answer
		}
	}
	return overall
}

// question is what the planners know of a property, whichever user it is asked of.
type question struct {
	*abac.Policy
	property *abac.Property
	below    abac.Hierarchy
	class    abac.Class

	wanted    []abac.Condition // the goal's conjuncts, other than the negated tests
	forbidden prohibitions     // the negated tests
	// irreversible has those of them that, once false, no rule can make true again.
	irreversible  prohibitions
	hasReversible bool // there are others

	saturation *saturation // each is made when first needed
	ordering   *ordering
}

func newQuestion(p *abac.Policy, property *abac.Property) *question {
	q := &question{Policy: p, property: property, below: p.Hierarchy(), class: p.Class(), forbidden: newProhibitions(p), irreversible: newProhibitions(p)}
	canUndo := undoable(p)
	goal := property.Goal()
	q.wanted = make([]abac.Condition, 0, min(len(p.Items), 128))
	goal.Conjuncts(func(part *abac.Condition, negative bool) {
		if part.Op != abac.OpHas || !negative {
			q.wanted = append(q.wanted, *part)
			q.wanted[len(q.wanted)-1].Negated = negative
			return
		}
		q.forbidden.add(part)
		if canUndo(part) {
			q.hasReversible = true
		} else {
			q.irreversible.add(part)
		}
	})
	q.forbidden.spread(p, q.below)
	q.irreversible.spread(p, q.below)
	return q
}

func (q *question) decide(ctx context.Context, u policy.UserID) Answer {
	if q.class.SingleRules && !q.class.NoNegation {
		if answer := q.order(ctx, u); answer.Verdict != policy.Unknown {
			return answer
		}
	}
	return q.saturate(ctx, u)
}

// ifReplays accepts a plan only if it replays.
func (q *question) ifReplays(method string, plan abac.Plan) Answer {
	if q.Replay(q.property, plan) != nil {
		return Answer{}
	}
	return Answer{Verdict: policy.Reachable, Method: method, Plan: plan}
}
