// Package diff compares two versions of a policy: the verdicts of their
// properties, and what each user can obtain. Everything is matched by name.
//
// Losses are the gains of the opposite change, shortcuts the gains of users who act alone,
// and new violators the gains of a property's goal. So one search, by package access, serves for all:
//
//	align.go       the two policies over the same roles, permissions and people
//	properties.go  their verdicts
//	guards.go      the old properties on the new rules
//	compile.go     one of them as a system
//	impact.go      the goals and people that a difference can affect
//	search.go      the questions for each kind of finding
//	contrast.go    one of them, as surveys of the two versions
//	findings.go    the answers, grouped by their causes
//	causes.go      the differences on which a run rests, with explain.go
package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// Kind is a kind of finding that a gate may fail on.
type Kind string

// The kinds of finding.
const (
	NewAccess  Kind = "access"     // somebody can newly obtain a role or permission
	Properties Kind = "properties" // a property of the new version is newly violated
	Violators  Kind = "violators"  // a property that was violated before has a new violator
	Guards     Kind = "guards"     // the new version breaks a property that held, and has dropped or edited it
	Shortcuts  Kind = "shortcuts"  // somebody needs no other user's action for what they needed one for
)

// Kinds lists them all.
func Kinds() []Kind { return []Kind{NewAccess, Properties, Violators, Guards, Shortcuts} }

// DefaultKinds lists those that fail a gate unless others are chosen.
func DefaultKinds() []Kind { return Kinds()[:2] }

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
	Shortcuts  Findings   // with runs in which the witness alone acts
	Violators  Findings   // each goal is a property, under its name

	// Wording is the new version's, and knows the old version's properties too.
	Wording frontend.Wording
}

// Findings is what can be obtained in one version and not in the other.
type Findings struct {
	Certain []Access
	// Undecided was neither established nor ruled out. It has reasons, and no runs.
	Undecided []Access
}

// Access says that each of some people can obtain a goal in one version, and not in the other.
type Access struct {
	Goal frontend.Goal
	access.People
	Query string // the property whose own users these are, if any

	// Example is a property about one of the people, with the policy that the other fields refer to, and a run.
	Example analysis.Result
	Causes  []Cause // of the example; the others can make the same run, or have one with the same causes
}

// Compare is exact. What is not settled when the context ends is undecided.
func Compare(ctx context.Context, before, after *frontend.Document, options analysis.Options) (*Report, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	options.Prove = false
	whole, report := align(versionOf(before, after), versionOf(after, before)), &Report{}
	turn, cancel := analysis.Share(ctx, 2) // so that a hard property cannot use up all the time
	defer cancel()
	var err error
	if report.Properties, err = whole.compareProperties(turn, options); err != nil {
		return nil, err
	}
	cutShort, written := turn.Err() != nil, alignment{before: whole.before, after: new(*whole.after)}
	if err := whole.adopt(report.Properties); err != nil {
		return nil, err
	}
	report.Wording = whole.after.written.Language
	// The kinds that fail by default get their time first.
	var searches []*search
	for _, query := range append([]policy.Property{{}}, whole.queries()...) {
		s := newSearch(whole.about(query, report.Properties), query.Name, options)
		if err := s.compareAccess(ctx, report); err != nil {
			return nil, err
		}
		searches = append(searches, s)
	}
	if cutShort && ctx.Err() == nil {
		if err := written.decideAgain(ctx, report.Properties, options); err != nil {
			return nil, err
		}
	}
	turn, cancel = analysis.Share(ctx, 2)
	defer cancel()
	if err := whole.checkGuards(turn, report.Properties, options); err != nil {
		return nil, err
	}
	for _, s := range searches {
		if err := s.compareAlone(ctx, report); err != nil {
			return nil, err
		}
	}
	return report, nil
}

// Has reports whether there is a finding of the kind.
func (r *Report) Has(kind Kind) bool {
	switch kind {
	case Properties:
		return slices.ContainsFunc(r.Properties, Property.NewlyViolated)
	case Guards:
		return slices.ContainsFunc(r.Properties, Property.BrokenGuard)
	case Violators:
		return len(r.Violators.Certain) > 0
	case Shortcuts:
		return len(r.Shortcuts.Certain) > 0
	default:
		return len(r.Gained.Certain) > 0
	}
}

// Undecided reports whether anything of the kind is unknown. Lost access counts with new access.
func (r *Report) Undecided(kind Kind) bool {
	switch kind {
	case Properties:
		return slices.ContainsFunc(r.Properties, Property.Undecided)
	case Guards:
		return slices.ContainsFunc(r.Properties, Property.UndecidedGuard)
	case Violators:
		return len(r.Violators.Undecided) > 0 || slices.ContainsFunc(r.Properties, Property.undecidedViolators)
	case Shortcuts:
		return len(r.Shortcuts.Undecided) > 0
	default:
		return len(r.Gained.Undecided)+len(r.Lost.Undecided) > 0
	}
}
