// Package access decides, for many users and many goals at once, who can reach what. The work is shared: users who
// start alike form a class, and each method settles many pairs of a class and a goal.
//
//	access.go    who can reach a goal, and what a user can
//	violators.go all who violate a property
//	sample.go    users who start alike, and as many of them as a run can need
//	people.go    those whom a finding is about
//	model.go     a sample and its goals as a system
//	survey.go    what is known of each class and goal
//	search.go    the order of the methods
//	exclude.go   goals refuted by mutexes, with a checked proof
//	staff.go     a run that appoints administrators
//	simulate.go  goals reached after it, by random runs, borrowed runs and guided plans
//	template.go  a known run, tried for other users and on another version of the policy
//	query.go     the engine, for what is left
//	borders.go   those whom some rules never change
//	example.go   a short, replayed run for each finding
package access

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// Who lists those of a property's subjects who can reach its goal, or for whom that is not decided when the
// context ends. The document's policy may be a variant of the one that was read. Shorter runs come first.
func Who(ctx context.Context, doc *frontend.Document, property policy.Property, options analysis.Options) ([]Group, error) {
	found, err := ask(ctx, doc, []policy.Property{property}, options)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(found[0], func(a, b Group) int { return a.Length() - b.Length() })
	return found[0], nil
}

// Obtainable is something that a user can obtain, or for which that is not decided.
type Obtainable struct {
	Goal frontend.Goal
	analysis.Result
}

// What goes through all that counts as access in the document. The question gives the subject, who is one user
// or one kind of newcomer, and says whether they act alone and among which users.
func What(ctx context.Context, doc *frontend.Document, question policy.Property, options analysis.Options) ([]Obtainable, error) {
	goals := doc.Language.Goals(doc.Policy, doc.Policy)
	properties := make([]policy.Property, len(goals))
	for i, goal := range goals {
		properties[i] = question
		properties[i].Name, properties[i].Condition = goal.Name, goal.Condition
	}
	found, err := ask(ctx, doc, properties, options)
	var all []Obtainable
	for i, groups := range found {
		for _, group := range groups {
			all = append(all, Obtainable{goals[i], group.Example})
		}
	}
	return all, err
}

// WhoEach is [Who] for several properties, which share what time the context has left.
func WhoEach(ctx context.Context, doc *frontend.Document, properties []policy.Property, options analysis.Options) ([][]Group, error) {
	return inShares(ctx, doc, properties, options, Who)
}

// WhatEach is to [What] as [WhoEach] is to [Who].
func WhatEach(ctx context.Context, doc *frontend.Document, questions []policy.Property, options analysis.Options) ([][]Obtainable, error) {
	return inShares(ctx, doc, questions, options, What)
}

func inShares[Answer any](ctx context.Context, doc *frontend.Document, questions []policy.Property, options analysis.Options,
	ask func(context.Context, *frontend.Document, policy.Property, analysis.Options) (Answer, error),
) ([]Answer, error) {
	answers := make([]Answer, len(questions))
	for i, question := range questions {
		turn, cancel := analysis.Share(ctx, len(questions)-i)
		var err error
		answers[i], err = ask(turn, doc, question, options)
		if cancel(); err != nil {
			return nil, err
		}
	}
	return answers, nil
}

// ask gives the groups for each property. The properties differ only in their conditions.
func ask(ctx context.Context, doc *frontend.Document, properties []policy.Property, options analysis.Options) ([][]Group, error) {
	if err := options.Validate(); err != nil || len(properties) == 0 {
		return nil, err
	}
	first, goals, ids := &properties[0], make([]policy.Condition, len(properties)), make([]GoalID, len(properties))
	for g := range properties {
		goals[g], ids[g] = properties[g].Goal(), GoalID(g)
	}
	p := doc.Policy.For(*first)
	sample := NewSample(p, Cohorts(p), Copies(p))
	s := NewSurvey(Compile(doc, sample, goals, first.Alone), ids)
	var concerned []CohortID
	for cohort := range CohortID(len(sample.Cohorts)) {
		if sample.Concerns(first, cohort) {
			concerned = append(concerned, cohort)
		}
	}
	s.addAll(concerned)
	if err := Solve(ctx, options, s); err != nil {
		return nil, err
	}
	examples, found := s.Examples(ctx, options.Runs), make([][]Group, len(goals))
	for _, g := range ids {
		for _, c := range s.Classes {
			if c.Refuted.Has(g) {
				continue
			}
			group := Group{People: sample.People(first, c.Cohorts...)}
			var err error
			if group.Example, err = examples.Of(c, g, properties[g], group.People); err != nil {
				return nil, err
			}
			found[g] = append(found[g], group)
		}
	}
	return found, nil
}
