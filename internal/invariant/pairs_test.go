package invariant_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/enginetest"
	"github.com/rolereach/rolereach/internal/invariant"
	"github.com/rolereach/rolereach/internal/method"
	"github.com/rolereach/rolereach/internal/policytest"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/policy"
)

func TestWhatPairsExcludeIsUnreachableAndHasAProof(t *testing.T) {
	tally := enginetest.Suite{Shapes: policytest.AllShapes(), Seeds: 200, Partial: true}.Agrees(t,
		enginetest.Solving(func(meter *method.Meter, s *system.System) (method.Answer, error) {
			pairs, err := invariant.NewPairs(meter, s)
			if err != nil || !pairs.ExcludesAll(s.Goals) {
				return method.Answer{}, err
			}
			lemmas, err := invariant.Close(meter, s, s.Goals, pairs.Excludes)
			return method.Proved(method.Answer{}, &system.Proof{Lemmas: lemmas}, err)
		}))
	require.Greater(t, tally[policy.Unreachable], 600)
}

func TestAnExtendedTableEqualsAFreshOne(t *testing.T) {
	for _, shape := range policytest.AllShapes() {
		for seed := range uint64(50) {
			p := policytest.Random(shape, seed)
			whole := system.Compile(p, p.Properties[0]).System
			growing := whole
			growing.Rules = nil
			extended, err := invariant.NewPairs(t.Context(), &growing)
			require.NoError(t, err)
			for id := range whole.Rules {
				growing.Rules = whole.Rules[:id+1]
				require.NoError(t, extended.Extend(t.Context(), &growing, []system.RuleID{system.RuleID(id)}))
			}
			fresh, err := invariant.NewPairs(t.Context(), &whole)
			require.NoError(t, err)
			for l := range system.Lit(whole.Lits()) {
				require.Equal(t, fresh.With(l), extended.With(l), "shape %v, seed %d", shape, seed)
			}
		}
	}
}

func TestPossibleFollowsAChainWrittenBackwards(t *testing.T) {
	const length = 20
	s := &system.System{Vars: length + 1, Classes: []system.Class{{Held: []system.Var{0}, Users: []policy.UserID{0}}}}
	for v := system.Var(length - 1); v > 0; v-- {
		s.Rules = append(s.Rules, system.Rule{Pre: system.Cube{(v - 1).Pos()}, Effect: v.Pos()})
	}
	possible := invariant.Possible(s)
	require.True(t, possible.Has(system.Var(length-1).Pos()))
	require.False(t, possible.Has(system.Var(length).Pos()))
}
