package exhaustive_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
)

func TestRunsReplayAndAboutHalfTheRandomGoalsAreReachable(t *testing.T) {
	for _, shape := range generate.Shapes() {
		t.Run(shape.String(), func(t *testing.T) {
			tally := enginetest.Suite{Shapes: []generate.Shape{shape}, Seeds: 300}.Agrees(t, exhaustive.Engine{})
			t.Log(tally)
			require.InDelta(t, 150, tally[policy.Reachable], 50)
		})
	}
}

func TestSeveralNewcomersJoinWhenOneIsNotEnough(t *testing.T) {
	const first, second, prize policy.RoleID = 0, 1, 2
	neither := policy.And(policy.Not(policy.Member(first)), policy.Not(policy.Member(second)))
	p := &policy.Policy{
		Roles:     []string{"first", "second", "prize"},
		Newcomers: []policy.Newcomer{{}},
		Rules: []policy.Rule{
			{Target: first, Pre: neither},
			{Target: second, Pre: neither, Admin: policy.Member(first)},
			{Target: prize, Pre: neither, Admin: policy.Member(second)},
		},
	}
	result, err := exhaustive.Search(t.Context(), p, policy.Property{Condition: policy.Member(prize)})
	require.NoError(t, err)
	require.Equal(t, policy.Reachable, result.Verdict)
	require.Len(t, result.Moves, 3)
}

func TestAnEndedContextGivesNoVerdict(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := &policy.Policy{Roles: []string{"a"}, Users: []policy.User{{Name: "u"}}}
	result, err := exhaustive.Search(ctx, p, policy.Property{Condition: policy.Member(0)})
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, policy.Unknown, result.Verdict)
}
