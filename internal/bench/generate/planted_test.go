package generate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestPlantedGoalsAreReachableByLongRuns(t *testing.T) {
	const policies = 500
	long := 0
	for seed := range uint64(policies) {
		p := newRNG(seed, 0).plant().policy
		require.NoError(t, p.Validate())
		result, err := exhaustive.Search(t.Context(), p, p.Properties[0])
		require.NoError(t, err)
		require.Equal(t, policy.Reachable, result.Verdict, Describe(p))
		if len(result.Moves) >= 4 {
			long++
		}
	}
	require.Greater(t, long, policies*2/3)
}

func TestMutantsWithEachFeatureHaveBothVerdictsAndFewStates(t *testing.T) {
	tallies := map[string]map[policy.Verdict]int{}
	for seed := range uint64(1500) {
		source := NewSource(Planted, seed)
		p := source.Policy()
		require.NoError(t, p.Validate())
		result, err := exhaustive.Search(t.Context(), p, p.Properties[0])
		require.NoError(t, err)
		require.Less(t, result.Stats.States, 50_000)
		f := source.planted.features
		for name, used := range map[string]bool{
			"hierarchy": len(p.Hierarchy) > 0, "exclusive": len(p.Exclusive) > 0, "permissions": len(p.Permissions) > 0, "direct": f.direct,
			"disjunction": f.disjunction, "helper variables": hasHelpers(p), "separate": !f.sharedAdmin, "trusted": f.trusted,
			"alone": p.Properties[0].Alone, "newcomers": len(p.Newcomers) > 0, "equal users": f.equalUsers, "anyone": p.Properties[0].Subject == anyone(),
		} {
			if tallies[name] == nil {
				tallies[name] = map[policy.Verdict]int{}
			}
			if used {
				tallies[name][result.Verdict]++
			}
		}
	}
	for name, tally := range tallies {
		total := tally[policy.Reachable] + tally[policy.Unreachable]
		require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), max(20, total/3), name)
	}
}

func hasHelpers(p *policy.Policy) bool {
	m := translate.Compile(p, p.Properties[0])
	return int(m.FirstHelper()) < m.Vars
}
