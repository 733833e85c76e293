package analysis_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/policy"
)

func TestAHardPropertyDoesNotUseUpTheTimeOfAnEasyOne(t *testing.T) {
	p := named(t, "rings", 0, generate.Arguments{"rings": 60})
	p.Properties = append(p.Properties, policy.Property{Name: "easy", Condition: policy.Member(0)})
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	results, err := analysis.Check(ctx, p, analysis.Options{Engine: "exhaustive"})
	require.NoError(t, err)
	require.Equal(t, policy.Unknown, results[0].Verdict)
	require.Equal(t, "the time limit was reached", results[0].Reason)
	require.Equal(t, policy.Reachable, results[1].Verdict)
}

func TestEveryEngineGivesTheCauseOfAnEndedContext(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(errors.New("out of memory"))
	p := named(t, "rings", 0, generate.Arguments{"rings": 20})
	for _, info := range analysis.Engines() {
		result, err := analysis.Decide(ctx, p, p.Properties[0], analysis.Options{Engine: info.Name})
		require.NoError(t, err, info.Name)
		require.Equal(t, policy.Unknown, result.Verdict, info.Name)
		require.Equal(t, "out of memory", result.Reason, info.Name)
	}
}

func TestChoicesThatDoNotExistAreRefusedWhateverTheEngine(t *testing.T) {
	for _, options := range []analysis.Options{{Engine: "guess"}, {Solver: "guess"}, {Reductions: "guess"}, {Strategy: "guess"}} {
		require.ErrorContains(t, options.Validate(), "guess")
	}
}

// The properties share one policy, and each trace must be a run of it as it is at that step.
func TestASessionFollowsSeveralProperties(t *testing.T) {
	for _, options := range []analysis.Options{{}, {Engine: "symbolic"}, {Engine: "incfwdwsa"}, {FromScratch: true}} {
		for seed := range uint64(25) {
			source := generate.NewSource(generate.Rich, seed)
			p := source.Policy()
			p.Properties = append(p.Properties, policy.Property{Condition: policy.Member(1), Alone: true}, policy.Property{Condition: policy.Member(2), Users: []policy.User{{}}})
			before := slices.Clone(p.Rules)
			session, err := analysis.NewSession(p, options)
			require.NoError(t, err)
			for range 25 {
				change := source.Change(session.Policy())
				_, err := session.Apply(&change)
				require.NoError(t, err)
				results, err := session.Check(t.Context())
				require.NoError(t, err)
				for _, result := range results {
					want, err := exhaustive.Search(t.Context(), session.Policy(), result.Property)
					require.NoError(t, err)
					require.Equal(t, want.Verdict, result.Verdict, "%+v, seed %d", options, seed)
					if result.Verdict == policy.Reachable {
						require.NoError(t, result.Policy.Replay(result.Property, result.Trace))
					}
				}
			}
			require.NoError(t, session.Close())
			require.Equal(t, before, p.Rules, "the caller's policy was changed")
		}
	}
}

func TestASessionSaysWhatItReused(t *testing.T) {
	const a, b, goal policy.RoleID = 0, 1, 2
	giveA, giveB := policy.Rule{Target: a}, policy.Rule{Target: b}
	fromA, fromB := policy.Rule{Pre: policy.Member(a), Target: goal}, policy.Rule{Pre: policy.Member(b), Target: goal}
	p := &policy.Policy{
		Roles: []string{"a", "b", "goal"}, Users: []policy.User{{Name: "u"}},
		Rules: []policy.Rule{giveA, fromA}, Properties: []policy.Property{{Condition: policy.Member(goal)}},
	}
	steps := []struct {
		change  policy.Change
		verdict policy.Verdict
		reuse   engine.ReuseKind
	}{
		{policy.Change{Rule: giveB}, policy.Reachable, engine.RunReplays},
		{policy.Change{Rule: fromB}, policy.Reachable, engine.RunReplays},
		{policy.Change{Edit: policy.DeleteRule, Rule: fromA}, policy.Reachable, engine.RunRepaired},
		{policy.Change{Edit: policy.DeleteRule, Rule: giveB}, policy.Unreachable, engine.Scratch},
		{policy.Change{Edit: policy.DeleteRule, Rule: giveA}, policy.Unreachable, engine.ProofHolds},
		{policy.Change{Edit: policy.AddAssignment, Role: b}, policy.Reachable, engine.RunRepaired},
	}
	var changes []policy.Change
	for _, step := range steps {
		changes = append(changes, step.change)
	}
	follow(t, p, changes, analysis.Options{}, func(step int, _ time.Duration, results []analysis.Result) {
		require.Equal(t, steps[step].verdict, results[0].Verdict, "step %d", step+1)
		require.Equal(t, steps[step].reuse, results[0].Reuse.Kind, "step %d", step+1)
	})
}

func TestABadChangeLeavesASessionAsItWas(t *testing.T) {
	p := generate.Small(generate.Separate, 0)
	session, err := analysis.NewSession(p, analysis.Options{})
	require.NoError(t, err)
	_, err = session.Apply(&policy.Change{Rule: policy.Rule{Target: 99}, NewRoles: []string{"new"}})
	require.Error(t, err)
	changed, err := session.Apply(&policy.Change{Rule: p.Rules[0]})
	require.NoError(t, err)
	require.False(t, changed)
	require.Equal(t, p, session.Policy())
}
