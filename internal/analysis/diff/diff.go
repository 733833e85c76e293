// Package diff compares two versions of a policy: the verdicts of their
// properties, and what each user can obtain. Everything is matched by name.
//
// Losses are the gains of the opposite change, so one search serves for both:
//
//	align.go     the two policies over the same roles, permissions and people
//	compile.go   one of them as a system
//	impact.go    the goals and people that a difference can affect
//	classes.go   what is known of each class of people and each goal
//	exclude.go   goals refuted by mutexes, with a checked proof
//	simulate.go  goals reached by random runs
//	template.go  a known run, tried for other users and on the other policy
//	search.go    the order of the methods
//	query.go     the engine, for what is left
//	access.go    a replayed run for each finding
//	causes.go    the differences on which a run rests, with explain.go
package diff

import (
	"context"
	"slices"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// version is one of the two documents, with the things that its users might obtain.
type version struct {
	frontend.Document
	Goals []frontend.Goal
}

func versionOf(doc, other *frontend.Document) version {
	return version{*doc, doc.Language.Goals(doc.Policy, other.Policy)}
}

// Report is the difference between two versions.
type Report struct {
	Properties []Property // those of the new version in order, and then the removed ones
	Gained     Findings   // with runs of the new version
	Lost       Findings   // with runs of the old one
}

// Findings is what can be obtained in one version and not in the other.
type Findings struct {
	Certain []Access
	// Undecided was neither established nor ruled out. It has reasons, and no runs.
	Undecided []Access
}

// Access says that each of some people can obtain a goal in one version, and not in the other.
type Access struct {
	Goal      frontend.Goal
	Users     []policy.UserID
	Newcomers []policy.NewcomerID
	Query     string // the property whose own users these are, if any

	// Example is a never property about one of the people, with the policy that the other fields refer to, and a run.
	Example analysis.Result
	Causes  []Cause // of the example; the others can make the same run, or have one with the same causes
}

// Compare is exact. What is not settled when the context ends is undecided.
func Compare(ctx context.Context, before, after *frontend.Document, options analysis.Options) (*Report, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	options.Prove = false
	whole := align(versionOf(before, after), versionOf(after, before))
	turn, cancel := halfOf(ctx)
	defer cancel()
	properties, err := whole.compareProperties(turn, options)
	if err != nil {
		return nil, err
	}
	report, cutShort := &Report{Properties: properties}, turn.Err() != nil
	if err := report.compareAccess(ctx, whole, "", options); err != nil {
		return nil, err
	}
	for _, query := range whole.queries() {
		if err := report.compareAccess(ctx, whole.withUsers(query.Users), query.Name, options); err != nil {
			return nil, err
		}
	}
	if cutShort && ctx.Err() == nil {
		again, err := whole.compareProperties(ctx, options)
		if err != nil {
			return nil, err
		}
		for i := range again {
			if !again[i].Undecided() {
				report.Properties[i] = again[i]
			}
		}
	}
	return report, nil
}

// halfOf keeps a hard property from using up all the time.
func halfOf(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, limited := ctx.Deadline(); limited {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return ctx, func() {}
}

func (r *Report) compareAccess(ctx context.Context, both *alignment, query string, options analysis.Options) error {
	names := helperNames{}
	before, after := compile(both.before, names), compile(both.after, names)
	gains, losses := newSearch(both, after, before, options), newSearch(both, before, after, options)
	if err := solve(ctx, gains, losses); err != nil {
		return err
	}
	if err := gains.report(ctx, query, &r.Gained); err != nil {
		return err
	}
	return losses.report(ctx, query, &r.Lost)
}

// Worse reports whether there is new access or a newly violated property.
func (r *Report) Worse() bool {
	return len(r.Gained.Certain) > 0 || slices.ContainsFunc(r.Properties, Property.NewlyViolated)
}

// Undecided reports whether anything is unknown.
func (r *Report) Undecided() bool {
	return len(r.Gained.Undecided)+len(r.Lost.Undecided) > 0 || slices.ContainsFunc(r.Properties, Property.Undecided)
}
