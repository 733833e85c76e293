package method_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// after decides once it has done so much work, and notes how much it did.
func after(work method.Work, name engine.Name, done *method.Work) method.Method {
	return func(meter *method.Meter) (method.Answer, error) {
		for ; *done < work; *done += 1000 {
			if err := meter.Spend(1000); err != nil {
				return method.Answer{}, err
			}
		}
		return method.Answer{Verdict: policy.Reachable, By: name}, nil
	}
}

const endless method.Work = 1 << 60

func givesUp(*method.Meter) (method.Answer, error) { return method.Answer{}, nil }

func TestARaceSharesTheWorkAndStopsTheLosers(t *testing.T) {
	var slow, spared, quick method.Work
	answer, err := method.Race(method.NewMeter(t.Context()), 1,
		givesUp, after(endless, "slow", &slow), method.Sparingly(4, after(endless, "spared", &spared)), after(4_000_000, "quick", &quick))
	require.NoError(t, err)
	require.Equal(t, engine.Name("quick"), answer.By)
	require.InEpsilon(t, 4_000_000, int(slow), .1)
	require.InEpsilon(t, 1_000_000, int(spared), .1)
}

func TestARaceOnSeveralCoresEndsWithItsWinner(t *testing.T) {
	var done [3]method.Work
	answer, err := method.Race(method.NewMeter(t.Context()), 3, after(endless, "a", &done[0]), after(50_000_000, "b", &done[1]), after(endless, "c", &done[2]))
	require.NoError(t, err)
	require.Equal(t, engine.Name("b"), answer.By)
}

func TestARaceThatNobodyWinsCannotTell(t *testing.T) {
	answer, err := method.Race(method.NewMeter(t.Context()), 2, givesUp, givesUp)
	require.NoError(t, err)
	require.Equal(t, policy.Unknown, answer.Verdict)
}

func TestAnEndedContextEndsTheRace(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var done method.Work
	_, err := method.Race(method.NewMeter(ctx), 2, after(endless, "a", &done), func(*method.Meter) (method.Answer, error) {
		cancel()
		return method.Answer{}, nil
	})
	require.ErrorIs(t, err, context.Canceled)
}

func TestAPanicIsAFailedSelfCheck(t *testing.T) {
	_, err := method.Race(method.NewMeter(t.Context()), 1, func(*method.Meter) (method.Answer, error) { panic("fault") })
	var fault *evidence.SelfCheckError
	require.ErrorAs(t, err, &fault)
}

func TestAMethodWithinAnAllowanceStillTakesTurns(t *testing.T) {
	var limited, quick method.Work
	answer, err := method.Race(method.NewMeter(t.Context()), 1,
		func(meter *method.Meter) (method.Answer, error) {
			return method.Within(meter, 100_000_000, after(endless, "limited", &limited))
		},
		after(1_000_000, "quick", &quick))
	require.NoError(t, err)
	require.Equal(t, engine.Name("quick"), answer.By)
	require.Less(t, limited, 2*quick)
}

func TestWithinStopsAtItsAllowance(t *testing.T) {
	var done method.Work
	answer, err := method.Within(method.NewMeter(t.Context()), 10_000, after(endless, "a", &done))
	require.NoError(t, err)
	require.Equal(t, policy.Unknown, answer.Verdict)
	require.LessOrEqual(t, done, method.Work(10_000))
}

func TestRivalsOnlyStartOnceTheHeadStartIsUsedUp(t *testing.T) {
	for work, winner := range map[method.Work]engine.Name{100_000: "first", endless: "rival"} {
		var first, rival method.Work
		answer, err := method.RaceAfter(method.NewMeter(t.Context()), 1, 1_000_000, after(work, "first", &first), after(1_000, "rival", &rival))
		require.NoError(t, err)
		require.Equal(t, winner, answer.By)
		require.Equal(t, winner == "rival", rival > 0)
	}
}
