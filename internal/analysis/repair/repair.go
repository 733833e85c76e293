// Package repair finds the smallest sets of rules whose removal makes a policy's
// never and always properties hold, and keeps its possible ones holding.
//
// A repair is a hitting set of the counterexamples: it takes a rule out of every run
// that violates a property. The search tries the hitting sets of the counterexamples
// that it knows, by increasing size, and a set that falls short gives it another.
package repair

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// Checker decides every property of a policy from scratch, as [analysis.Check] does.
type Checker func(context.Context, *policy.Policy, analysis.Options) ([]analysis.Result, error)

// Options bound the search. A bound of 0 is none.
type Options struct {
	analysis.Options
	Most int // repairs
	// Effort is about how many more sets may be checked once there is a repair.
	Effort int
}

// Outcome says what became of a search.
type Outcome string

// The outcomes.
const (
	Repaired   Outcome = "repaired"
	Unneeded   Outcome = "unneeded"    // no never or always is violated
	AtTheStart Outcome = "at-start"    // one is violated before any step
	Conflict   Outcome = "conflicting" // every set that would do breaks a possible
	Unknown    Outcome = "unknown"     // the search stopped before it had a repair
)

// Repair is rules to remove, in the policy's order. No proper subset is a repair.
type Repair []policy.RuleID

// Report is the result of a search.
type Report struct {
	Outcome Outcome
	Repairs []Repair // smallest first; no repair that is left out is smaller than one of these
	// Stopped says why the search ended while there might be more repairs. It is empty when there are none.
	Stopped string
	AtLeast int // no repair has fewer rules

	// These name properties.
	Violated  []string // the never and always properties to fix
	Obstacles []string // those behind AtTheStart or Conflict
	Hopeless  []string // possible properties that are violated already, which no removal can fix
}

// stop ends a search that has not failed, and says why.
type stop string

func (s stop) Error() string { return string(s) }

// Find searches for repairs of a valid policy, and confirms each with check.
func Find(ctx context.Context, p *policy.Policy, check Checker, options Options) (*Report, error) {
	options.Prove = false
	results, err := check(ctx, p, options.Options)
	if err != nil {
		return nil, err
	}
	report := &Report{}
	safety, possible := report.classify(results)
	if report.Outcome != "" {
		return report, nil
	}
	s, err := newSearch(p, safety, possible, options)
	if err != nil {
		return nil, err
	}
	s.confirm = func(removed Repair) error {
		return confirm(ctx, p, slices.Concat(safety, possible), removed, check, options.Options)
	}
	err = errors.Join(report.collect(ctx, s), s.safety.Close(), s.possible.Close())
	return report, err
}

// classify picks out the never and always properties, and the possible ones that hold. It sets the outcome when no search is called for.
func (r *Report) classify(results []analysis.Result) (safety, possible []policy.Property) {
	for _, result := range results {
		name, violated := result.Property.Name, result.Status() == policy.Violated
		switch {
		case result.Verdict == policy.Unknown:
			r.Stopped = fmt.Sprintf("%q was not decided: %s", name, result.Reason)
		case result.Property.Kind != policy.Possible:
			if violated {
				safety, r.Violated = append(safety, result.Property), append(r.Violated, name)
			}
			if violated && len(result.Trace.Steps) == 0 {
				r.Obstacles = append(r.Obstacles, name)
			}
		case violated:
			r.Hopeless = append(r.Hopeless, name)
		default:
			possible = append(possible, result.Property)
		}
	}
	switch {
	case len(r.Obstacles) > 0:
		r.Outcome, r.Stopped = AtTheStart, ""
	case r.Stopped != "":
		r.Outcome = Unknown
	case len(safety) == 0:
		r.Outcome = Unneeded
	}
	return safety, possible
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
		r.Outcome = Conflict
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
