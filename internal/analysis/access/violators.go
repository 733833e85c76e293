package access

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// Violators gives the groups for each result that is a violated never or always about anyone, and nil for the others.
// They share what time the context has left.
func Violators(ctx context.Context, doc *frontend.Document, results []analysis.Result, options analysis.Options) ([][]Group, error) {
	var properties []policy.Property
	for i := range results {
		if hasViolators(&results[i]) {
			properties = append(properties, results[i].Property)
		}
	}
	groups, err := WhoEach(ctx, doc, properties, options)
	found := make([][]Group, len(results))
	for i := range results {
		if err == nil && hasViolators(&results[i]) {
			found[i], err = withWitness(groups[0], results[i])
			groups = groups[1:]
		}
	}
	return found, err
}

// OnlyWitnesses stands for [Violators] when there is no time for that: everybody but the witness is undecided.
func OnlyWitnesses(results []analysis.Result, reason string) [][]Group {
	found := make([][]Group, len(results))
	for i, r := range results {
		if hasViolators(&r) {
			sample := &Sample{Whole: r.Policy, Cohorts: []Cohort{firstUsers(len(r.Policy.Users) + len(r.Policy.Newcomers))}}
			rest := Group{sample.People(&r.Property, 0), analysis.Result{Policy: r.Policy, Property: r.Property, Reason: reason}}
			found[i], _ = withWitness([]Group{rest}, r) // a replayed run's witness is one of its subjects
		}
	}
	return found
}

func hasViolators(r *analysis.Result) bool {
	return r.Trace != nil && r.Status() == policy.Violated && r.Property.Subject.Scope == policy.Anyone
}

// withWitness sees to it that a result's own witness is among those who can, although a limit may have left them undecided.
func withWitness(groups []Group, r analysis.Result) ([]Group, error) {
	witness := Group{People: People{Users: []policy.UserID{r.Trace.Witness}}, Example: r}
	witness.Example.Property.Subject, witness.Example.Property.Except = policy.Subject{Scope: policy.OneUser, User: r.Trace.Witness}, nil
	if nth := int(r.Trace.Witness) - len(r.Policy.Users); nth >= 0 {
		witness.People = People{Newcomers: r.Trace.Joined[nth : nth+1]}
		witness.Example.Property.Subject = policy.Subject{Scope: policy.OneNewcomer, Newcomer: r.Trace.Joined[nth]}
	}
	for i, g := range groups {
		rest := People{without(g.Users, witness.Users), without(g.Newcomers, witness.Newcomers)}
		switch size := len(rest.Users) + len(rest.Newcomers); {
		case size == len(g.Users)+len(g.Newcomers):
			continue
		case g.Example.Trace != nil:
			return groups, nil
		case size == 0:
			groups = slices.Delete(groups, i, i+1)
		default:
			groups[i].People = rest
		}
		return slices.Insert(groups, 0, witness), nil
	}
	return nil, bug("the violator of " + policy.Quote(r.Property.Name) + " was found to have no run")
}

func without[T comparable](all, some []T) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return slices.Contains(some, item) })
}
