package repair_test

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/repair"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// ruleSet has a bit for each rule.
type ruleSet uint

func holds(t *testing.T, p *policy.Policy, property policy.Property, removed ruleSet) bool {
	rest := *p
	rest.Rules = nil
	for id, rule := range p.Rules {
		if removed>>id&1 == 0 {
			rest.Rules = append(rest.Rules, rule)
		}
	}
	result, err := exhaustive.Search(t.Context(), &rest, property)
	require.NoError(t, err)
	return property.Kind.Status(result.Verdict) == policy.Holds
}

// bruteForce lists every minimal repair. Counting up meets each set after all its subsets.
func bruteForce(t *testing.T, p *policy.Policy) (minimal []ruleSet) {
	properties := slices.DeleteFunc(slices.Clone(p.Properties), func(x policy.Property) bool { return x.Kind == policy.Possible && !holds(t, p, x, 0) })
	for set := range ruleSet(1) << len(p.Rules) {
		if !slices.ContainsFunc(minimal, func(smaller ruleSet) bool { return smaller&^set == 0 }) &&
			!slices.ContainsFunc(properties, func(x policy.Property) bool { return !holds(t, p, x, set) }) {
			minimal = append(minimal, set)
		}
	}
	return minimal
}

func smallPolicy(shape generate.Shape, seed uint64) *policy.Policy {
	s := generate.NewSource(shape, seed)
	p := s.Policy()
	p.Rules = p.Rules[:min(len(p.Rules), 8)]
	for _, kind := range []policy.Kind{policy.Never, policy.Never, policy.Possible}[s.IntN(2):] {
		extra := p.Properties[0]
		extra.Name = fmt.Sprint("extra", len(p.Properties))
		extra.Kind, extra.Condition = kind, policy.Member(p.Rules[s.IntN(len(p.Rules))].Target)
		p.Properties = append(p.Properties, extra)
	}
	return p
}

func TestFindsEveryMinimalRepair(t *testing.T) {
	outcomes, largest, partial := map[repair.Outcome]int{}, 0, 0
	for _, shape := range generate.Shapes() {
		for seed := range uint64(60) {
			p := smallPolicy(shape, seed)
			story, want := generate.Describe(p), bruteForce(t, p)
			report, err := repair.Find(t.Context(), p, analysis.Check, repair.Options{})
			require.NoError(t, err, story)
			require.Empty(t, report.Stopped, story)
			var got []ruleSet
			if outcomes[report.Outcome]++; report.Outcome == repair.Unneeded {
				got = []ruleSet{0}
			}
			for _, rules := range report.Repairs {
				var set ruleSet
				for _, id := range rules {
					set |= 1 << id
				}
				got, largest = append(got, set), max(largest, len(rules))
			}
			if len(want) == 0 {
				partial += checkPartial(t, p, report, got, story)
			} else {
				require.ElementsMatch(t, want, got, story)
			}
			require.True(t, slices.IsSortedFunc(got, func(a, b ruleSet) int { return bits.OnesCount(uint(a)) - bits.OnesCount(uint(b)) }), story)
			require.Equal(t, len(want) == 0, len(report.Obstacles) > 0, story)
		}
	}
	require.Len(t, outcomes, 4)
	require.GreaterOrEqual(t, largest, 3)
	require.Positive(t, partial)
}

// checkPartial sees that the repairs are all those of the mended properties, and that no other can be mended with them.
func checkPartial(t *testing.T, p *policy.Policy, report *repair.Report, got []ruleSet, story string) int {
	only := func(names ...string) *policy.Policy {
		asked := *p
		asked.Properties = slices.DeleteFunc(slices.Clone(p.Properties), func(x policy.Property) bool { return x.Kind != policy.Possible && !slices.Contains(names, x.Name) })
		return &asked
	}
	if len(report.Mended) > 0 {
		require.ElementsMatch(t, bruteForce(t, only(report.Mended...)), got, story)
	}
	accounted := slices.Clone(report.Mended)
	for _, c := range report.Conflicts {
		accounted = append(accounted, c.Property)
		require.Empty(t, bruteForce(t, only(append(c.With, c.Property)...)), story)
		require.Equal(t, len(c.With) > 0, len(bruteForce(t, only(c.Property))) > 0, story)
	}
	require.ElementsMatch(t, report.Violated, accounted, story)
	return len(got)
}

func TestEachAmendmentMendsWhatItSaysAndBreaksNothing(t *testing.T) {
	kinds := map[frontend.Amendment]int{}
	options := repair.Options{Amendments: []frontend.Amendment{frontend.RemoveStartingRole, frontend.AddExclusivePair, frontend.AddPrecondition}}
	for _, shape := range generate.Shapes() {
		for seed := range uint64(40) {
			p := smallPolicy(shape, seed)
			report, err := repair.Find(t.Context(), p, analysis.Check, options)
			require.NoError(t, err)
			for _, a := range report.Amendments {
				kinds[a.Kind]++
				require.NotEmpty(t, a.Mends)
				for _, property := range p.Properties {
					want := holds(t, p, property, 0) || slices.Contains(a.Mends, property.Name)
					require.Equal(t, want, holds(t, a.Apply(p), property, 0), "%+v\n%s", a, generate.Describe(p))
				}
			}
		}
	}
	require.Len(t, kinds, len(options.Amendments))
}

func twoWays(t *testing.T) *policy.Policy {
	in, err := registry.All().Load(t.Context(), frontend.FromReader("test", strings.NewReader(`roles A, B, C
user u
can_assign(true, true, A)
can_assign(true, true, B)
can_assign(true, A, C)
can_assign(true, B, C)
never "c": u has C`)), frontend.Overrides{})
	require.NoError(t, err)
	return in.Policy
}

func TestBounds(t *testing.T) {
	for want, options := range map[int]repair.Options{4: {}, 3: {Most: 3}, 2: {Effort: 1}} {
		report, err := repair.Find(t.Context(), twoWays(t), analysis.Check, options)
		require.NoError(t, err)
		require.Len(t, report.Repairs, want)
		require.Equal(t, want < 4, report.Stopped != "")
	}
}

func TestALimitClaimsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	report, err := repair.Find(ctx, twoWays(t), func(ctx context.Context, p *policy.Policy, o analysis.Options) ([]analysis.Result, error) {
		defer cancel()
		return analysis.Check(ctx, p, o)
	}, repair.Options{})
	require.NoError(t, err)
	require.Equal(t, repair.Unknown, report.Outcome)
	require.Empty(t, report.Repairs)
}

func TestARepairThatFailsItsCheckIsABug(t *testing.T) {
	p := twoWays(t)
	_, err := repair.Find(t.Context(), p, func(ctx context.Context, _ *policy.Policy, o analysis.Options) ([]analysis.Result, error) {
		return analysis.Check(ctx, p, o)
	}, repair.Options{})
	require.ErrorAs(t, err, new(*evidence.SelfCheckError))
}
