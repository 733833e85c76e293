package invariant_test

import (
	"context"
	"slices"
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

func TestWhatMutexesExcludeIsUnreachableAndHasAProof(t *testing.T) {
	tally := enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 200, Partial: true}.Agrees(t,
		enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
			pairs, err := invariant.NewMutexes(meter, s)
			if err != nil || !pairs.ExcludesAll(s.Goals) {
				return method.Answer{}, err
			}
			return method.Answer{Verdict: policy.Unreachable, Prove: func(ctx context.Context) (*system.Proof, error) {
				lemmas, err := invariant.Close(ctx, s, s.Goals, pairs.Excludes)
				return &system.Proof{Lemmas: lemmas}, err
			}}, nil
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
	_, excluded := pairs.Excludes(slices.Delete(all, 3, 4))
	require.False(t, excluded)
}

func TestAnExcluderThatIsNotClosedFailsTheSelfCheck(t *testing.T) {
	goal := logic.Conjunction{logic.Var(0).Pos()}
	s := &logic.System{Vars: 1, Rules: []logic.Rule{{Effect: goal[0]}}}
	_, err := invariant.Close(t.Context(), s, []logic.Conjunction{goal}, func(c logic.Conjunction) (logic.Conjunction, bool) { return c, len(c) > 0 })
	require.ErrorContains(t, err, "not closed")
}
