package irrevocable_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/guided"
	"github.com/rolereach/rolereach/internal/engine/irrevocable"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/certificate"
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
	return irrevocable.Search(meter, s, guided.Search)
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
