package auto_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/engine/guided"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestAutoAgreesWithExhaustiveSearch(t *testing.T) {
	enginetest.Suite{Shapes: append(generate.AllShapes(), generate.Panels), Seeds: 500}.Agrees(t, auto.Engine{Jobs: 2})
}

func TestEachMethodAgreesWithExhaustiveSearch(t *testing.T) {
	for _, m := range auto.Methods() {
		t.Run(string(m.Name), func(t *testing.T) {
			t.Parallel()
			complete := m.Name == "pdr" || m.Name == "guided"
			tally := enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 100, Partial: !complete}.Agrees(t, m)
			require.Greater(t, tally[policy.Unreachable], 350)
		})
	}
}

func methodCalled(t *testing.T, name engine.Name) auto.Method {
	t.Helper()
	for _, m := range auto.Methods() {
		if m.Name == name {
			return m
		}
	}
	require.FailNow(t, "no such method", name)
	return auto.Method{}
}

// No pair of roles excludes a goal of this shape, so each of these proofs is a head count.
func TestHeadCountsAgreeWithExhaustiveSearch(t *testing.T) {
	tally := enginetest.Suite{Shapes: []generate.Shape{generate.Offices}, Seeds: 400, Partial: true}.Agrees(t, methodCalled(t, "headcount"))
	require.Greater(t, tally[policy.Unreachable], 80)
}

func TestProofsAboutSeveralUsersOutlastTheReductions(t *testing.T) {
	tally := enginetest.Suite{Shapes: []generate.Shape{generate.Panels}, Seeds: 1500, Partial: true}.Agrees(t, methodCalled(t, "sat"))
	require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), 300)
}

func TestPanelsTakeLittleWork(t *testing.T) {
	tally := enginetest.Tally{}
	for _, arguments := range []generate.Arguments{{"duties": 100}, {"duties": 50, "staff": 4}, {"duties": 60, "restricted": 10}} {
		for seed := range uint64(6) {
			p, err := generate.Named("panels", seed, arguments)
			require.NoError(t, err)
			tally[decide(t, auto.Engine{Jobs: 1}, p, 100_000_000).Verdict]++
		}
	}
	require.Zero(t, tally[policy.Unknown])
	require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), 3)
}

func TestChangingAdministratorsTakeLittleWork(t *testing.T) {
	for _, family := range []string{"turnover", "handover"} {
		for seed := range uint64(5) {
			p, err := generate.Named(family, seed, generate.Arguments{"roles": 200})
			require.NoError(t, err)
			require.NotEqual(t, policy.Unknown, decide(t, auto.Engine{Jobs: 1}, p, 200_000_000).Verdict, "%s, seed %d", family, seed)
		}
	}
}

// decide gives an engine a fixed amount of work, and checks its evidence.
func decide(t *testing.T, e engine.Engine, p *policy.Policy, allowance method.Work) engine.Result {
	t.Helper()
	m := translate.Compile(p, p.Properties[0])
	var result engine.Result
	_, err := method.Within(method.NewMeter(t.Context()), allowance, func(meter *method.Meter) (answer method.Answer, err error) {
		result, err = e.Decide(meter, m)
		return answer, err
	})
	require.NoError(t, err)
	switch result.Verdict {
	case policy.Reachable:
		_, err = m.Trace(t.Context(), result.Moves)
		require.NoError(t, err)
	case policy.Unreachable:
		if alone, isMethod := e.(auto.Method); isMethod && !alone.Proves {
			break
		}
		proof, err := result.Prove(t.Context())
		require.NoError(t, err)
		require.NoError(t, certificate.CheckProof(t.Context(), p, m.Property, proof))
	case policy.Unknown:
	}
	return result
}

func TestMethodsAgreeOnPoliciesTooLargeForExhaustiveSearch(t *testing.T) {
	confirmed := map[engine.Name]int{}
	for family, arguments := range map[string]generate.Arguments{
		"mixed": {"roles": 60}, "choices": {"pairs": 8}, "rings": {"rings": 6}, "bank": {"branches": 1},
		"quorum": {"seats": 5, "staff": 4}, "campus": {"users": 6}, "wide": {"roles": 200},
		"panels": {"duties": 8, "restricted": 30}, "handover": {"roles": 20}, "pebbles": {"height": 3, "slots": 4},
	} {
		for seed := range uint64(6) {
			p, err := generate.Named(family, seed, arguments)
			require.NoError(t, err)
			want := decide(t, auto.Engine{Jobs: 1}, p, 1<<40).Verdict
			require.NotEqual(t, policy.Unknown, want)
			for _, m := range auto.Methods() {
				if got := decide(t, m, p, 2_000_000).Verdict; got != policy.Unknown {
					require.Equal(t, want, got, "%s on %s, seed %d", m.Name, family, seed)
					confirmed[m.Name]++
				}
			}
		}
	}
	for _, m := range auto.Methods() {
		require.GreaterOrEqual(t, confirmed[m.Name], 3, m.Name)
	}
}

func TestOneCoreAlwaysFindsTheSameRun(t *testing.T) {
	p, err := generate.Named("campus", 0, generate.Arguments{"users": 100})
	require.NoError(t, err)
	first := decide(t, auto.Engine{Jobs: 1}, p, 1<<40)
	require.NotEmpty(t, first.Moves)
	for range 3 {
		require.Equal(t, first.Moves, decide(t, auto.Engine{Jobs: 1}, p, 1<<40).Moves)
	}
}

func TestAnEndedContextGivesNoVerdict(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := generate.Small(generate.Knotty, 0)
	result, err := auto.Engine{Jobs: 2}.Decide(ctx, translate.Compile(p, p.Properties[0]))
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, policy.Unknown, result.Verdict)
}

func TestAVerdictFromSeeingEveryStateGetsAProof(t *testing.T) {
	exhausted := 0
	for seed := range uint64(40) {
		p, err := generate.Named("mixed", seed, generate.Arguments{"roles": 30})
		require.NoError(t, err)
		bare, err := auto.Engine{Jobs: 1, Unproved: true}.Favouring(guided.Name).Decide(t.Context(), translate.Compile(p, p.Properties[0]))
		require.NoError(t, err)
		if bare.Verdict == policy.Unreachable && bare.Prove == nil {
			exhausted++
			require.Equal(t, policy.Unreachable, decide(t, auto.Engine{Jobs: 1}.Favouring(guided.Name), p, 1<<40).Verdict)
		}
	}
	require.Positive(t, exhausted)
}

// The bound is on counted work, and is some ten times what is needed.
func TestTheLoopAloneDoesLittleWorkWhereExactCubesExplode(t *testing.T) {
	for seed := range uint64(10) {
		p, err := generate.Named("mixed", seed, generate.Arguments{"roles": 120})
		require.NoError(t, err)
		require.NotEqual(t, policy.Unknown, decide(t, auto.Engine{Jobs: 1, Symbolic: true}, p, 5_000_000).Verdict, seed)
	}
}
