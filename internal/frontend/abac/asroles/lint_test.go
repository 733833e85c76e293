package asroles_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

// Exhaustive search, without the rules that lint calls useless, must miss just the values and groups that it calls unobtainable.
func TestLintAgreesWithExhaustiveSearch(t *testing.T) {
	kinds := map[lint.Kind]bool{}
	for _, class := range workload.Classes() {
		for seed := range uint64(15) {
			p := workload.Small(class, seed)
			translation, err := asroles.Translate(p)
			require.NoError(t, err)
			report, err := lint.Document(t.Context(), translation.Document(), analysis.Options{Jobs: 1})
			require.NoError(t, err)
			require.Empty(t, report.Undecided)

			trimmed, want := p.Clone(), slices.Repeat([]policy.Verdict{policy.Reachable}, len(p.Items))
			for item := range abac.Item(len(p.Items)) {
				trimmed.Properties = append(trimmed.Properties, abac.Property{Condition: abac.Has(item, true)})
			}
			for _, f := range slices.Backward(report.Findings) {
				if kinds[f.Kind] = true; f.Kind == lint.UnobtainableRole {
					want[f.Role] = policy.Unreachable
				} else {
					trimmed.Rules = slices.Concat(trimmed.Rules[:f.Rule], trimmed.Rules[f.Rule+1:])
				}
			}
			require.Equal(t, append(abactest.Verdicts(t, p), want...), abactest.Verdicts(t, trimmed), abactest.Text(t, p))
		}
	}
	require.Len(t, kinds, 3)
}
