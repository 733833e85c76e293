package rolereach

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

// AccessOptions are those of [Who] and [What].
type AccessOptions struct {
	Options
	Alone bool // count only the steps that users take on themselves
}

// Group is users who can reach a goal by one run, each in the place of its witness; or for whom that is Unknown.
type Group struct {
	Users  []string // in the policy's order; a kind of newcomer is named as in [Result.Violators]
	Query  string   // whose users they are, if the queries have different users of their own
	Result          // about the first of them
}

// Who lists all who can come to meet a goal, which is written as for --goal. It leaves out those who
// cannot. When the context ends, those not yet decided are in groups whose verdict is [policy.Unknown].
func Who(ctx context.Context, p *Policy, goal string, options AccessOptions) ([]Group, error) {
	if strings.TrimSpace(goal) == "" {
		return nil, errors.New("the goal is empty")
	}
	overrides := p.origin.overrides
	overrides.Goal, overrides.User, overrides.Properties = frontend.SplitGoal(goal), "", nil
	doc, err := p.origin.load(overrides)
	if err != nil {
		return nil, publicError(err)
	}
	for i := range doc.Policy.Properties {
		doc.Policy.Properties[i].Subject, doc.Policy.Properties[i].Alone = policy.Subject{}, options.Alone
	}
	found, err := access.WhoEach(ctx, doc, doc.Policy.Properties, options.internal())
	var groups []Group
	for _, g := range slices.Concat(found...) {
		groups = append(groups, Group{g.Names(g.Example.Policy), syntax.QueryOf(g.Example.Property), publicResult(new(report.NewResult(&g.Example, doc.Language)))})
	}
	return groups, err
}

// Access is something that a user holds or can obtain, or for which that is Unknown.
type Access struct {
	Kind  string // "role", "permission", or in an attribute policy "attribute"
	Query string // names the user's query, if the queries have different users of their own
	// Result has its Name, and an empty Trace if it is held at the start.
	Result
}

// What lists all that a user, or a named kind of newcomer, holds or can obtain. It leaves out the rest.
func What(ctx context.Context, p *Policy, user string, options AccessOptions) ([]Access, error) {
	questions, err := syntax.QuestionsAbout(p.Model(), user, options.Alone)
	if err != nil {
		return nil, publicError(err)
	}
	found, err := access.WhatEach(ctx, p.document, questions, options.internal())
	var all []Access
	for i := range found {
		for _, o := range found[i] {
			all = append(all, Access{string(o.Goal.Kind), questions[i].Name, publicResult(new(report.NewResult(&o.Result, p.document.Language)))})
		}
	}
	return all, err
}
