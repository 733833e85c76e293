package invariant_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestWhatPairsExcludeIsUnreachableAndHasAProof(t *testing.T) {
	tally := enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 200, Partial: true}.Agrees(t,
		enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
			pairs, err := invariant.NewMutexes(meter, s)
			if err != nil || !pairs.ExcludesAll(s.Goals) {
				return method.Answer{}, err
			}
			lemmas, err := invariant.Close(meter, s, s.Goals, pairs.Excludes)
			return method.Proved(method.Answer{}, &system.Proof{Lemmas: lemmas}, err)
		}))
	require.Greater(t, tally[policy.Unreachable], 600)
}

func TestAnExtendedTableEqualsAFreshOne(t *testing.T) {
	for _, shape := range generate.AllShapes() {
		for seed := range uint64(50) {
			p := generate.Small(shape, seed)
			whole := translate.Compile(p, p.Properties[0]).System
			growing := whole
			growing.Rules = nil
			extended, err := invariant.NewMutexes(t.Context(), &growing)
			require.NoError(t, err)
			for id := range whole.Rules {
				growing.Rules = whole.Rules[:id+1]
				require.NoError(t, extended.Extend(t.Context(), &growing, []logic.RuleID{logic.RuleID(id)}))
			}
			fresh, err := invariant.NewMutexes(t.Context(), &whole)
			require.NoError(t, err)
			for l := range logic.Lit(whole.Lits()) {
				require.Equal(t, fresh.With(l), extended.With(l), "shape %v, seed %d", shape, seed)
			}
		}
	}
}

func TestPossibleFollowsAChainWrittenBackwards(t *testing.T) {
	const length = 20
	s := &logic.System{Vars: length + 1, Classes: []logic.Class{{Held: []logic.Var{0}, Users: []policy.UserID{0}}}}
	for v := logic.Var(length - 1); v > 0; v-- {
		s.Rules = append(s.Rules, logic.Rule{Pre: logic.Conjunction{(v - 1).Pos()}, Effect: v.Pos()})
	}
	possible := invariant.Possible(s)
	require.True(t, possible.Has(logic.Var(length-1).Pos()))
	require.False(t, possible.Has(logic.Var(length).Pos()))
}

func TestAnInvariantThatIsFalseAtTheStartFailsTheSelfCheck(t *testing.T) {
	held := logic.Var(0)
	s := &logic.System{Vars: 1, Goals: []logic.Conjunction{{held.Pos()}}, Classes: []logic.Class{{Held: []logic.Var{held}, Users: []policy.UserID{0}}}}
	_, err := invariant.Prove(t.Context(), s, system.ByEffect(s).Of, nil, func(p logic.Cube) (logic.Cube, bool) { return p, true })
	require.ErrorContains(t, err, "false at the start")
}

func TestALongConjunctionIsExcludedByItsOneBadPair(t *testing.T) {
	const vars = 100
	s := &logic.System{Vars: vars, Classes: []logic.Class{{Users: []policy.UserID{0}}}}
	var all logic.Conjunction
	for v := range logic.Var(vars) {
		all, s.Rules = append(all, v.Pos()), append(s.Rules, logic.Rule{Effect: v.Pos()})
	}
	s.Rules[3].Pre, s.Rules[90].Pre = logic.Conjunction{all[90].Not()}, logic.Conjunction{all[3].Not()}
	pairs, err := invariant.NewMutexes(t.Context(), s)
	require.NoError(t, err)
	part, _ := pairs.Excludes(all)
	require.Equal(t, logic.Conjunction{all[3], all[90]}, part)
	_, excluded := pairs.Excludes(all.Without(all[3]))
	require.False(t, excluded)
}
