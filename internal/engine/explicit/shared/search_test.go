package shared

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

// ring lets each user hold any set of its roles but the whole, which the goal's
// administrator needs. With no reduction it has (2^roles - 1)^users states.
func ring(users, roles int) string {
	var b strings.Builder
	names := make([]string, roles)
	for r := range roles {
		names[r] = fmt.Sprint("r", r)
	}
	fmt.Fprintf(&b, "roles goal, spare, %s\n", strings.Join(names, ", "))
	for u := range users {
		fmt.Fprintf(&b, "user u%d\n", u)
	}
	for r, name := range names {
		fmt.Fprintf(&b, "can_assign(true, not %s, %s)\ncan_revoke(true, %[2]s)\n", names[(r+1)%roles], name)
	}
	fmt.Fprintf(&b, "can_assign(%s, true, goal)\nnever \"goal\": u0 has goal\n", strings.Join(names, " and "))
	return b.String()
}

func eachStrategy(t *testing.T, test func(t *testing.T, strategy Strategy)) {
	for i, choice := range ListStrategies() {
		t.Run(choice.Name, func(t *testing.T) { test(t, Strategy(i)) })
	}
}

func TestStrategiesAgreeWithExhaustiveSearch(t *testing.T) {
	eachStrategy(t, func(t *testing.T, strategy Strategy) {
		enginetest.Suite{Seeds: 10 * *effort}.Agrees(t, New(Options{Reductions: only(0), Strategy: strategy, Jobs: 2}))
		for seed := range uint64(40 * *effort) {
			random := rand.New(rand.NewPCG(seed, 3))
			m := compile(teamwork(random, 4, 3))
			got := decide(t, m, Options{Reductions: someReductions(random), Strategy: strategy, Jobs: 2 + random.IntN(3)})
			require.Equal(t, exhaustively(t, m), got.Verdict, "seed %d", seed)
		}
	})
}

func TestStrategiesExpandEveryStateOnce(t *testing.T) {
	m := model(t, ring(3, 4))
	want := decide(t, m, Options{Reductions: only(0), Jobs: 1}).Stats
	require.Equal(t, 15*15*15, want.States)
	eachStrategy(t, func(t *testing.T, strategy Strategy) {
		for range *effort {
			for _, jobs := range []int{2, 3, 16} {
				require.Equal(t, want, decide(t, m, Options{Reductions: only(0), Strategy: strategy, Jobs: jobs}).Stats)
			}
		}
	})
}

func TestStrategiesFindADistantGoal(t *testing.T) {
	m := model(t, ring(3, 4)+"can_assign(r0 and r1 and r2, r1 and r2 and r3, goal)")
	eachStrategy(t, func(t *testing.T, strategy Strategy) {
		require.Equal(t, policy.Reachable, decide(t, m, Options{Reductions: only(0), Strategy: strategy, Jobs: 4}).Verdict)
	})
}

func TestIdleWorkersGetStates(t *testing.T) {
	for _, strategy := range []Strategy{fullLock, partialLock, sharedSet} {
		team := newPool(2)
		sets := team.deal(strategy, nil)
		got := make(chan ref)
		go func() {
			r, _ := sets[1].take()
			got <- r
		}()
		for waiting := true; waiting; {
			sets[0].put([]ref{7})
			select {
			case r := <-got:
				require.Equal(t, ref(7), r, strategy)
				waiting = false
			case <-time.After(time.Millisecond):
			}
		}
	}
}

func TestOneJobIsDeterministic(t *testing.T) {
	for seed := range uint64(50) {
		p := teamwork(rand.New(rand.NewPCG(seed, 4)), 5, 5)
		require.Equal(t, decide(t, compile(p), Options{Jobs: 1}), decide(t, compile(p), Options{Jobs: 1}))
	}
}

// panicking is a context that panics where its parent would end.
type panicking struct{ context.Context }

func (p panicking) Err() error {
	if p.Context.Err() != nil {
		panic("blown")
	}
	return nil
}

func TestCancellingStopsEveryWorker(t *testing.T) {
	endless := model(t, ring(8, 8))
	eachStrategy(t, func(t *testing.T, strategy Strategy) {
		for _, jobs := range []int{1, 4} {
			for _, polls := range []int{0, 3, 5000} {
				_, err := New(Options{Reductions: only(0), Strategy: strategy, Jobs: jobs}).Decide(testenv.WithPolls(t.Context(), polls), endless)
				require.ErrorIs(t, err, context.DeadlineExceeded)
			}
		}
	})
}

func TestAPanicInOneWorkerIsAnError(t *testing.T) {
	endless := model(t, ring(8, 8))
	eachStrategy(t, func(t *testing.T, strategy Strategy) {
		for _, jobs := range []int{1, 4} {
			ctx := panicking{testenv.WithPolls(t.Context(), 5000)}
			_, err := New(Options{Reductions: only(0), Strategy: strategy, Jobs: jobs}).Decide(ctx, endless)
			var fault *evidence.SelfCheckError
			require.ErrorAs(t, err, &fault)
			require.ErrorContains(t, err, "blown")
		}
	})
}
