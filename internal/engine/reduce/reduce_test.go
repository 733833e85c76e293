package reduce_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/reduce"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestVerdictsRunsAndProofsSurviveReduction(t *testing.T) {
	enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 300}.Agrees(t, enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		r := reduce.Reduce(s)
		answer, err := symbolic.Resume(backward.New(&r.System, backward.Options{}))(meter)
		if err != nil || answer.Verdict == policy.Reachable {
			answer.Steps = r.LiftSteps(answer.Steps)
			return answer, err
		}
		proof, err := answer.Prove(meter)
		require.NoError(t, err)
		answer.Prove = func(context.Context) (*system.Proof, error) { return r.Lift(proof), nil }
		return answer, nil
	}))
}

func TestEachPassRemovesWhatItShould(t *testing.T) {
	const admin, a, b, goal, unrelated, dead policy.RoleID = 0, 1, 2, 3, 4, 5
	has := policy.Member
	p := &policy.Policy{
		Roles: []string{"admin", "a", "b", "goal", "unrelated", "dead"},
		Users: []policy.User{{Roles: []policy.RoleID{admin}}, {}, {Roles: []policy.RoleID{unrelated}}},
		Rules: []policy.Rule{
			{Admin: has(admin), Target: a},
			{Admin: has(admin), Pre: policy.And(has(a), policy.Not(has(dead))), Target: goal},
			{Admin: has(admin), Pre: policy.And(has(a), has(b)), Target: goal}, // dominated
			{Admin: has(admin), Target: b},                                     // only the dominated rule needs it
			{Admin: has(admin), Pre: has(dead), Target: goal},
			{Admin: has(admin), Target: unrelated},
			{Admin: has(admin), Action: policy.Revoke, Target: a}, // a is never in the way
		},
	}
	r := reduce.Reduce(&translate.Compile(p, policy.Property{Condition: has(goal)}).System)
	var origins []policy.RuleID
	for _, rule := range r.Rules {
		origins = append(origins, rule.Origin)
	}
	require.Equal(t, []policy.RuleID{0, 1}, origins)
	require.True(t, system.Independent(&r.System))
	require.Equal(t, 2, r.Vars)
	require.Len(t, r.Classes, 1)
	require.Equal(t, 3, r.Classes[0].Size())
}
