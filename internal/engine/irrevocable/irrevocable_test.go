package irrevocable_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/engine/irrevocable"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// unaided lets the administrator, who never changes in these shapes, act without being asked for.
func unaided(meter *method.Meter, s *logic.System) (method.Answer, error) {
	for i := range s.Rules {
		s.Rules[i].Admin = nil
	}
	return irrevocable.Search(meter, s)
}

func TestDecidesEveryIrrevocablePolicy(t *testing.T) {
	enginetest.Suite{Shapes: []generate.Shape{generate.Irrevocable, generate.Choices}, Seeds: 500}.Agrees(t, enginetest.Solving(unaided))
}

func TestIsRightWhereItAnswersForRevocableRoles(t *testing.T) {
	tally := enginetest.Suite{Shapes: []generate.Shape{generate.Separate, generate.Knotty}, Seeds: 500, Partial: true}.Agrees(t, enginetest.Solving(unaided))
	require.Greater(t, tally[policy.Unreachable], 300)
}

func TestProvesWhenARoleHasTooManyRulesToWriteItsLemmasOut(t *testing.T) {
	const goal, ways = 0, 8
	r := &policy.Policy{Roles: []string{"goal"}, Users: []policy.User{{Name: "u"}}}
	for i := range policy.RoleID(ways) {
		left, right := 2*i+1, 2*i+2
		r.Roles = append(r.Roles, fmt.Sprint("left", i), fmt.Sprint("right", i))
		r.Rules = append(r.Rules,
			policy.Rule{Target: left, Pre: policy.Not(policy.Member(right))},
			policy.Rule{Target: right, Pre: policy.Not(policy.Member(left))},
			policy.Rule{Target: goal, Pre: policy.And(policy.Member(left), policy.Member(right))})
	}
	property := policy.Property{Condition: policy.Member(goal)}
	result, err := enginetest.Solving(unaided).Decide(t.Context(), translate.Compile(r, property))
	require.NoError(t, err)
	require.Equal(t, policy.Unreachable, result.Verdict)
	proof, err := result.Prove(t.Context())
	require.NoError(t, err)
	require.NoError(t, certificate.CheckProof(t.Context(), r, property, proof))
}

func TestIsRightWhereItAnswersForSeveralUsers(t *testing.T) {
	ordered := 0
	tally := enginetest.Suite{Shapes: append(generate.AllShapes(), generate.Panels), Seeds: 400, Partial: true, Inspect: func(t *testing.T, _ *translate.Model, result engine.Result) {
		if result.Prove == nil {
			return
		}
		proof, err := result.Prove(t.Context())
		require.NoError(t, err)
		if proof.Instance != nil && slices.ContainsFunc(proof.Instance.Groups, func(g evidence.Group) bool { return len(g.Order) > 1 }) {
			ordered++
		}
	}}.Agrees(t, enginetest.Solving(irrevocable.Search))
	require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), 1500)
	require.Greater(t, ordered, 100)
}

func TestIsRightWhenClassesAreTooLargeToTakeIn(t *testing.T) {
	shapes := []generate.Shape{generate.Crowd, generate.Rich, generate.Planted, generate.Offices, generate.Panels}
	tally := enginetest.Suite{Shapes: shapes, Seeds: 400, Partial: true}.Agrees(t, enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		return irrevocable.SearchSeveral(meter, s, 1)
	}))
	require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), 500)
}

func TestDecidesEveryIrrevocablePolicyWithAFewUsers(t *testing.T) {
	for _, shape := range []generate.Shape{generate.Shared, generate.Crowd, generate.Offices, generate.Panels} {
		for seed := range uint64(300) {
			p := generate.Small(shape, seed)
			p.Newcomers, p.Rules = nil, slices.DeleteFunc(p.Rules, func(rule policy.Rule) bool { return rule.Action == policy.Revoke })
			want, err := exhaustive.Search(t.Context(), p, p.Properties[0])
			require.NoError(t, err)
			got, err := enginetest.Solving(irrevocable.Search).Decide(t.Context(), translate.Compile(p, p.Properties[0]))
			require.NoError(t, err)
			require.Equal(t, want.Verdict, got.Verdict, "shape %v, seed %d", shape, seed)
		}
	}
}

func TestLikeUsersWhoCouldOnlyPromoteEachOtherTakeFewLemmas(t *testing.T) {
	const chair, left, right, users = 0, 1, 2, 30
	p := &policy.Policy{Roles: []string{"chair", "left", "right"}, Rules: []policy.Rule{
		{Target: left, Pre: policy.Not(policy.Member(right))},
		{Target: right, Pre: policy.Not(policy.Member(left))},
		{Target: chair, Pre: policy.And(policy.Member(left), policy.Member(right))},
		{Target: chair, Admin: policy.Member(chair)},
	}}
	for u := range users {
		p.Users = append(p.Users, policy.User{Name: fmt.Sprint("u", u)})
	}
	m := translate.Compile(p, policy.Property{Condition: policy.Member(chair)})
	answer, err := method.Within(method.NewMeter(t.Context()), 1<<32, func(meter *method.Meter) (method.Answer, error) { return irrevocable.Search(meter, &m.System) })
	require.NoError(t, err)
	require.Equal(t, policy.Unreachable, answer.Verdict)
	require.Less(t, answer.Stats.Cubes, users*users*users)
}
