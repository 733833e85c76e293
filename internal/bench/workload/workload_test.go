package workload_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/engine/planner"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

func keepsTo(got, want abac.Class) bool {
	return got.Scheme <= want.Scheme && (got.NoNegation || !want.NoNegation) && (got.NoDeletion || !want.NoDeletion) && (got.SingleRules || !want.SingleRules)
}

func TestSmallPoliciesKeepToTheirClass(t *testing.T) {
	for _, class := range workload.Classes() {
		exact := 0
		for seed := range uint64(200) {
			got := workload.Small(class, seed).Class()
			require.True(t, keepsTo(got, class), "seed %d is %v, not %v", seed, got, class)
			if got == class {
				exact++
			}
		}
		assert.Greater(t, exact, 50, class)
	}
}

func TestGeneratedPoliciesAreAsDescribed(t *testing.T) {
	for family, class := range map[workload.Family]string{
		workload.NoNegation:  "G1+, no negation",
		workload.GroupOrder:  "G1+, no deletion with single rules",
		workload.SingleRules: "G1+, no deletion with single rules",
		workload.General:     "G1+",
	} {
		parameters := workload.Defaults(family)
		parameters.Groups = 20
		p, err := workload.Generate(parameters)
		require.NoError(t, err)
		again, err := workload.Generate(parameters)
		require.NoError(t, err)
		assert.Equal(t, abactest.Text(t, p), abactest.Text(t, again))
		assert.Equal(t, class, p.Class().String())
		start, missing := p.Start(p.Hierarchy(), 0), 0
		p.Properties[0].Condition.Tests(func(test *abac.Condition, negative bool) {
			if !negative && !start.Satisfies(abac.TheUser, test) {
				missing++
			}
		})
		assert.Equal(t, parameters.Wanted, missing, family)
	}
}

func TestOutcomesAgreeWithExhaustiveSearch(t *testing.T) {
	for _, family := range workload.Families() {
		for outcome, want := range map[workload.Outcome]policy.Verdict{workload.Solvable: policy.Reachable, workload.Blocked: policy.Unreachable} {
			for seed := range uint64(30) {
				p, err := workload.Generate(workload.Parameters{
					Family: family, Outcome: outcome, Attributes: 2, Scope: 7, Groups: 2, Wanted: 4, Positive: 1, Negative: 1, Relaxed: seed%2 == 0, Seed: seed,
				})
				require.NoError(t, err)
				require.Equal(t, want, abactest.Verdicts(t, p)[0], "%s, %s, seed %d", family, outcome, seed)
			}
		}
	}
}

func TestThePlannersAgreeWithTheEnginesOnLargerPolicies(t *testing.T) {
	for _, family := range workload.Families() {
		counts := map[policy.Verdict]int{}
		for seed := range uint64(60) {
			p, err := workload.Generate(workload.Parameters{
				Family: family, Outcome: workload.Perturbed, Attributes: 3, Scope: 10, Groups: 4, Wanted: 8, Positive: 2, Negative: 2, Relaxed: seed%2 == 0, Seed: seed,
			})
			require.NoError(t, err)
			got := planner.Decide(t.Context(), p, &p.Properties[0]).Verdict
			if counts[got]++; got == policy.Unknown {
				continue
			}
			translation, err := asroles.Translate(p)
			require.NoError(t, err)
			results, err := analysis.Check(t.Context(), translation.Policy, analysis.Options{Jobs: 1})
			require.NoError(t, err)
			require.Equal(t, results[0].Verdict, got, "%s, seed %d", family, seed)
		}
		assert.Positive(t, counts[policy.Unreachable], family)
	}
}

func TestBadParameters(t *testing.T) {
	for want, spoil := range map[string]func(*workload.Parameters){
		"no family":       func(p *workload.Parameters) { p.Family = "other" },
		"no outcome":      func(p *workload.Parameters) { p.Outcome = "" },
		"may be negative": func(p *workload.Parameters) { p.Negative = -1 },
		"the limits are":  func(p *workload.Parameters) { p.Scope = 1 << 30 },
		"too few values":  func(p *workload.Parameters) { p.Scope = 3 },
	} {
		parameters := workload.Defaults(workload.General)
		spoil(&parameters)
		_, err := workload.Generate(parameters)
		assert.ErrorContains(t, err, want)
	}
}
