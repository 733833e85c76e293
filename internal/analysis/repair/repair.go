// Package repair finds the smallest sets of rules whose removal makes a policy's
// never and always properties hold, and keeps its possible ones holding. Where no set mends
// them all, it mends what it can. It also proposes single edits of other kinds (amend.go).
//
// A repair is a hitting set of the counterexamples: it takes a rule out of every run
// that violates a property. The search tries the hitting sets of the counterexamples
// that it knows, by increasing size, and a set that falls short gives it another.
package repair

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Checker decides every property of a policy from scratch, as [analysis.Check] does.
type Checker func(context.Context, *policy.Policy, analysis.Options) ([]analysis.Result, error)

// Options bound the search. A bound of 0 is none.
type Options struct {
	analysis.Options
	Most int // repairs, and amendments for each property
	// Effort is about how many more sets may be checked once there is a repair, and how many amendments for each property.
	Effort int

	Amendments []frontend.Amendment   // the kinds to propose
	IsCommon   func(role string) bool // it is no one user's, so that none can start without it; may be nil
}

// Outcome says whether removing rules can mend every violated property.
type Outcome string

// The outcomes.
const (
	Repaired    Outcome = "repaired"
	Unneeded    Outcome = "unneeded"    // no never or always is violated
	AtTheStart  Outcome = "at-start"    // one is violated before any step
	Conflicting Outcome = "conflicting" // every set that would do breaks a possible
	Unknown     Outcome = "unknown"     // the search stopped before it had a repair
)

// Repair is rules to remove, in the policy's order. No proper subset is a repair.
type Repair []policy.RuleID

// Report is the result of a search.
type Report struct {
	Outcome Outcome
	Repairs []Repair // of Mended, smallest first; no repair that is left out is smaller than one of these
	// Stopped says why the search ended while there might be more repairs. It is empty when there are none.
	Stopped string
	AtLeast int // no repair has fewer rules

	// These name properties.
	Violated  []string // the never and always properties to fix
	Mended    []string // those that the repairs fix: all of them, or else as many as go together
	Obstacles []string // those behind AtTheStart or Conflicting
	Hopeless  []string // possible properties that are violated already, which no removal can fix

	Conflicts  []Conflict // one for each property that is known to be beyond the repairs
	Amendments []Amendment
}

// Conflict says why no removal mends a property.
type Conflict struct {
	Property string
	Breaks   []string // every removal that would do breaks one of these; none when it is violated at the start
	With     []string // it could be mended, but not together with these
}

// stop ends a search that has not failed, and says why.
type stop string

func (s stop) Error() string { return string(s) }

type finder struct {
	policy   *policy.Policy
	meaning  *policy.Meaning
	check    Checker
	options  Options
	results  []analysis.Result // for the policy as it is
	possible []policy.Property // those that hold
}

// Find searches for repairs of a valid policy, and confirms each with check.
func Find(ctx context.Context, p *policy.Policy, check Checker, options Options) (*Report, error) {
	options.Prove = false
	results, err := check(ctx, p, options.Options)
	if err != nil {
		return nil, err
	}
	options.Runs = analysis.AsFound
	f, report := &finder{policy: p, meaning: policy.NewMeaning(p), check: check, options: options, results: results}, &Report{}
	if safety := f.classify(report); len(safety) > 0 && report.Stopped == "" {
		err = f.mend(ctx, safety, report)
	}
	switch {
	case err != nil:
		return nil, err
	case len(report.Conflicts) > 0 && report.Conflicts[0].Breaks == nil:
		report.Outcome, report.Obstacles = AtTheStart, nil
		for _, c := range report.Conflicts {
			if c.Breaks == nil {
				report.Obstacles = append(report.Obstacles, c.Property)
			}
		}
	case report.Outcome != "":
	case report.Stopped != "":
		report.Outcome = Unknown
	default:
		report.Outcome = Unneeded
	}
	report.Amendments, err = f.amend(ctx)
	return report, err
}

// classify picks out the violated never and always properties that take a step, and notes the possible ones that hold.
func (f *finder) classify(r *Report) (safety []policy.Property) {
	for _, result := range f.results {
		name, violated := result.Property.Name, result.Status() == policy.Violated
		switch {
		case result.Verdict == policy.Unknown:
			r.Stopped = fmt.Sprintf("%q was not decided: %s", name, result.Reason)
		case result.Property.Kind == policy.Possible && violated:
			r.Hopeless = append(r.Hopeless, name)
		case result.Property.Kind == policy.Possible:
			f.possible = append(f.possible, result.Property)
		case violated && len(result.Trace.Steps) == 0:
			r.Violated, r.Conflicts = append(r.Violated, name), append(r.Conflicts, Conflict{Property: name})
		case violated:
			r.Violated, safety = append(r.Violated, name), append(safety, result.Property)
		}
	}
	return safety
}

// mend finds the repairs for all the properties, or failing that for those that can be mended together.
func (f *finder) mend(ctx context.Context, safety []policy.Property, r *Report) error {
	found, err := f.removals(ctx, safety, f.options)
	if err != nil {
		return err
	}
	if r.Outcome, r.Obstacles = found.Outcome, found.Obstacles; found.Outcome == Conflicting {
		if safety, err = f.compatible(ctx, safety, r); err != nil || len(safety) == 0 {
			return err
		}
		if found, err = f.removals(ctx, safety, f.options); err != nil {
			return err
		}
	}
	if r.Repairs, r.AtLeast, r.Stopped = found.Repairs, found.AtLeast, cmp.Or(r.Stopped, found.Stopped); len(r.Repairs) > 0 {
		r.Mended = namesOf(safety)
	}
	return nil
}

// compatible takes in each property that one removal can mend along with those before it, and notes the conflict of each other.
func (f *finder) compatible(ctx context.Context, safety []policy.Property, r *Report) (taken []policy.Property, err error) {
	one := f.options
	one.Most = 1
	for _, property := range safety {
		conflict := Conflict{Property: property.Name}
		found, err := f.removals(ctx, []policy.Property{property}, one)
		if err == nil && found.Outcome == Repaired && len(taken) > 0 {
			conflict.With = namesOf(taken)
			found, err = f.removals(ctx, append(slices.Clip(taken), property), one)
		}
		switch {
		case err != nil:
			return nil, err
		case found.Outcome == Repaired:
			taken = append(taken, property)
		case found.Outcome == Conflicting:
			conflict.Breaks = found.Obstacles
			r.Conflicts = append(r.Conflicts, conflict)
		default:
			r.Stopped = found.Stopped
		}
	}
	return taken, nil
}

func namesOf(properties []policy.Property) []string {
	names := make([]string, len(properties))
	for i := range properties {
		names[i] = properties[i].Name
	}
	return names
}

// removals searches for the repairs of some properties.
func (f *finder) removals(ctx context.Context, safety []policy.Property, options Options) (*Report, error) {
	s, err := newSearch(f.policy, safety, f.possible, options)
	if err != nil {
		return nil, err
	}
	s.confirm = func(removed Repair) error {
		return confirm(ctx, f.policy, slices.Concat(safety, f.possible), removed, f.check, options.Options)
	}
	report := &Report{}
	return report, errors.Join(report.collect(ctx, s), s.safety.Close(), s.possible.Close())
}

func (r *Report) collect(ctx context.Context, s *search) error {
	err := s.run(ctx)
	if why, stopped := errors.AsType[stop](err); stopped {
		r.Stopped = string(why)
	} else if err != nil {
		return err
	}
	for _, found := range s.found {
		r.Repairs = append(r.Repairs, s.groups.rulesOf(found))
	}
	switch {
	case len(s.found) > 0:
		r.Outcome, r.AtLeast = Repaired, len(s.found[0])
	case r.Stopped != "":
		r.Outcome, r.AtLeast = Unknown, s.size
	default:
		r.Outcome = Conflicting
		for i, property := range s.required {
			if s.broken[i] {
				r.Obstacles = append(r.Obstacles, property.Name)
			}
		}
	}
	return nil
}

// confirm checks a repair from scratch. A never or always that held before needs no check: a removal makes no new runs.
func confirm(ctx context.Context, p *policy.Policy, properties []policy.Property, removed Repair, check Checker, options analysis.Options) error {
	repaired := *p
	repaired.Properties, repaired.Rules = properties, make([]policy.Rule, 0, len(p.Rules))
	for id, rule := range p.Rules {
		if _, gone := slices.BinarySearch(removed, policy.RuleID(id)); !gone {
			repaired.Rules = append(repaired.Rules, rule)
		}
	}
	results, err := check(ctx, &repaired, options)
	for _, result := range results {
		if result.Verdict == policy.Unknown {
			return stop(result.Reason)
		}
		if result.Status() == policy.Violated {
			return &evidence.SelfCheckError{Err: fmt.Errorf("a repair leaves %q violated", result.Property.Name)}
		}
	}
	return err
}
