package causal_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/causal"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// alone moves only the last user. In the shapes that it is given, the other is an administrator who never changes.
func alone(meter *method.Meter, s *logic.System) (method.Answer, error) {
	unaided := system.Unaided(s, s.Classes)
	unaided.Goals = s.Goals
	return causal.Search(meter, unaided, 1)
}

// No shortest run of these small policies changes a role more often than the search allows.
func TestFindsARunJustWhenExhaustiveSearchDoes(t *testing.T) {
	tally := enginetest.Tally{}
	for _, shape := range []generate.Shape{generate.Separate, generate.Irrevocable, generate.Knotty, generate.Choices} {
		for seed := range uint64(500) {
			p := generate.Small(shape, seed)
			want, err := exhaustive.Search(t.Context(), p, p.Properties[0])
			require.NoError(t, err)
			m := translate.Compile(p, p.Properties[0])
			got, err := enginetest.Solving(alone).Decide(t.Context(), m)
			require.NoError(t, err)
			require.Equal(t, want.Verdict == policy.Reachable, got.Verdict == policy.Reachable, "shape %v, seed %d", shape, seed)
			if tally[got.Verdict]++; got.Verdict == policy.Reachable {
				_, err = m.Trace(t.Context(), got.Moves)
				require.NoError(t, err, "shape %v, seed %d", shape, seed)
			}
		}
	}
	require.Zero(t, tally[policy.Unreachable])
	require.Greater(t, min(tally[policy.Reachable], tally[policy.Unknown]), 500)
}

func TestAllowsMoreChangesUpToItsLimit(t *testing.T) {
	for rings, want := range map[int]policy.Verdict{2: policy.Reachable, 4: policy.Reachable, 6: policy.Unknown} {
		p, err := generate.Named("rings", 1, generate.Arguments{"rings": rings})
		require.NoError(t, err)
		got, err := enginetest.Solving(alone).Decide(t.Context(), translate.Compile(p, p.Properties[0]))
		require.NoError(t, err)
		require.Equal(t, want, got.Verdict, "%d rings", rings)
	}
}
