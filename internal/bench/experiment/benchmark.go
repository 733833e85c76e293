package experiment

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/policy"
)

// source makes a policy with one property, or nil when there is none for the benchmark.
type source func(context.Context) (*policy.Policy, error)

func drawn(parameters generate.Parameters) source {
	return func(context.Context) (*policy.Policy, error) { return generate.Random(parameters) }
}

// once keeps the first policy that was made without failure or interruption.
func once(from source) source {
	var kept *policy.Policy
	known := false
	return func(ctx context.Context) (_ *policy.Policy, err error) {
		if !known {
			kept, err = from(ctx)
			known = err == nil && ctx.Err() == nil
		}
		return kept, err
	}
}

// benchmark is a policy, and the methods to compare on it.
type benchmark struct {
	name    string
	policy  source
	methods []method
}

func newBenchmark(name string, from source, methods []method) *benchmark {
	return &benchmark{name, once(from), methods}
}

// firstAnswer is the setting of the trials that make no change.
const firstAnswer = "first answer"

// trials makes a row. An instance for which draw gives no changes is left out, except in the row of first answers.
func (b *benchmark) trials(s *Settings, setting string, count int, draw func(ctx context.Context, p *policy.Policy, instance int) ([]policy.Change, error)) []trial {
	return repeat(place{b.name, setting}, count, func(ctx context.Context, instance int) ([]measurement, error) {
		p, err := b.policy(ctx)
		if p == nil {
			return nil, err
		}
		var changes []policy.Change
		if setting != firstAnswer {
			if changes, err = draw(ctx, p, instance); len(changes) == 0 {
				return nil, err
			}
		}
		return s.compare(ctx, b.methods, p, changes)
	})
}

// singleChanges has the first answer, and then different changes of each kind, each made to the original policy.
func (b *benchmark) singleChanges(s *Settings) []trial {
	count := scaled(s, 32, 2)
	trials := b.trials(s, firstAnswer, scaled(s, 5, 1), nil)
	for _, kind := range generate.RuleKinds() {
		var changes []policy.Change
		trials = append(trials, b.trials(s, string(kind), count, func(_ context.Context, p *policy.Policy, instance int) ([]policy.Change, error) {
			if changes == nil {
				changes = differentChanges(p, kind, count, s.seedFor(b.name+string(kind), 0))
			}
			return changes[min(instance, len(changes)):min(instance+1, len(changes))], nil
		})...)
	}
	return trials
}

// differentChanges takes changes that the goal depends on first. It gives fewer than count when the policy allows no more.
func differentChanges(p *policy.Policy, kind generate.ChangeKind, count int, seed uint64) []policy.Change {
	var changes []policy.Change
	for _, relevant := range []bool{true, false} {
		// The only error is that the policy allows no change of this kind.
		candidates, _ := generate.Changes(p, generate.ChangeParameters{
			Count: 8 * count, Kinds: []generate.ChangeKind{kind}, Relevant: relevant, Independent: true, Seed: seed,
		})
		for _, c := range candidates {
			key := c.Rule.Key()
			if len(changes) < count && !slices.ContainsFunc(changes, func(other policy.Change) bool { return other.Rule.Key() == key }) {
				changes = append(changes, c)
			}
		}
	}
	return changes
}

// verdictOf is for choosing inputs, so it has no limit that could make the choice depend on the machine.
func verdictOf(ctx context.Context, p *policy.Policy, property policy.Property) (policy.Verdict, error) {
	result, err := analysis.Decide(ctx, p, property, analysis.Options{Jobs: 1})
	return result.Verdict, err
}
