package rolereach

import (
	"context"
	"io"

	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

// Baseline is the violations that an earlier report lists, and that are accepted. Goroutines may share it.
type Baseline struct {
	accepted *report.Baseline
}

// ReadBaseline reads what check --all --format json has printed. The name is for positions. Bad input gives an [*InputError].
func ReadBaseline(name string, r io.Reader) (*Baseline, error) {
	accepted, err := report.ReadBaseline(name, r)
	if err != nil {
		return nil, publicError(err)
	}
	return &Baseline{accepted}, nil
}

// Violation is a property with one of its violators. For a possible, User is empty.
type Violation struct {
	Property, User string
}

// Comparison is how a policy's violations differ from a baseline's.
type Comparison struct {
	Status    policy.Status // Violated if any is new, and otherwise Undecided if one may be
	New, Gone []Violation
	Results   []Result
	Warnings  []string
}

// Check is the function [Check] with [Options.All], compared with the baseline. If that is of several files, it goes by the policy's file name.
func (b *Baseline) Check(ctx context.Context, p *Policy, options Options) (*Comparison, error) {
	options.All = true
	r, err := check(ctx, p, options)
	if err != nil {
		return nil, err
	}
	warnings, err := b.accepted.Judge(r, report.Scope{SomeProperties: p.origin.partial, User: p.origin.overrides.User})
	if err != nil {
		return nil, err
	}
	c := &Comparison{Status: policy.Holds, Results: publicResults(r), Warnings: warningTexts(warnings)}
	for i := range r.Results {
		result := &r.Results[i]
		for _, user := range result.NewViolators() {
			c.Status, c.New = policy.Violated, append(c.New, Violation{result.Name, user})
		}
		if c.Status == policy.Holds {
			c.Status = result.Standing()
		}
	}
	for _, gone := range r.Gone {
		c.Gone = append(c.Gone, Violation(gone))
	}
	return c, nil
}
