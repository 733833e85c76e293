package invariant_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/internal/testkit/policytest"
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

func TestAnInvariantThatIsFalseAtTheStartFailsTheSelfCheck(t *testing.T) {
	held := system.Var(0)
	s := &system.System{Vars: 1, Goals: []system.Cube{{held.Pos()}}, Classes: []system.Class{{Held: []system.Var{held}, Users: []policy.UserID{0}}}}
	_, err := invariant.Prove(t.Context(), s, s.ByEffect().Of, nil, func(p system.Pattern) (system.Pattern, bool) { return p, true })
	require.ErrorContains(t, err, "false at the start")
}

func TestALongCubeIsExcludedByItsOneBadPair(t *testing.T) {
	const vars = 100
	s := &system.System{Vars: vars, Classes: []system.Class{{Users: []policy.UserID{0}}}}
	var all system.Cube
	for v := range system.Var(vars) {
		all, s.Rules = append(all, v.Pos()), append(s.Rules, system.Rule{Effect: v.Pos()})
	}
	s.Rules[3].Pre, s.Rules[90].Pre = system.Cube{all[90].Not()}, system.Cube{all[3].Not()}
	pairs, err := invariant.NewPairs(t.Context(), s)
	require.NoError(t, err)
	part, _ := pairs.Excludes(all)
	require.Equal(t, system.Cube{all[3], all[90]}, part)
	_, excluded := pairs.Excludes(all.Without(all[3]))
	require.False(t, excluded)
}
