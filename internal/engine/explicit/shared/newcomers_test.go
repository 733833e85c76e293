package shared

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/policy"
)

// These policies are too large for exhaustive search, so the search with a few newcomers stands in.
func TestSaturationAgreesWithAFewNewcomers(t *testing.T) {
	tally := map[policy.Verdict]int{}
	for seed := range uint64(300 * *effort) {
		random := rand.New(rand.NewPCG(seed, 6))
		p := teamwork(random, 4, 4)
		if seed%3 == 0 {
			p = generate.Small(generate.Planted, seed)
		}
		for range 1 + random.IntN(2) {
			p.Newcomers = append(p.Newcomers, policy.Newcomer{Roles: p.Users[random.IntN(len(p.Users))].Roles})
		}
		m := compile(p)
		want, err := newSearch(prepare(t, m, Reductions{})).run(t.Context(), fullLock, 1)
		require.NoError(t, err)
		requireEverySettingSays(t, want.Verdict, m, random)
		require.Equal(t, want.Verdict, decide(t, m, Options{Jobs: 3}).Verdict)
		tally[want.Verdict]++
	}
	require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), 50)
}

// switches lets a newcomer be given and lose so many roles while the boss is in office. The goal needs
// an administrator who holds the first of them and lacks the second, and any more that is asked.
func switches(n int, more string) string {
	text := `roles boss, office, guest, goal
		user b: boss
		newcomers: guest
		can_assign(boss, boss, office)
		can_revoke(boss, office)
		never "goal": b has goal and not office
		can_assign(s0 and not s1, ` + more + ", goal)\n"
	for i := range n {
		text += fmt.Sprintf("roles s%d\ncan_assign(office, guest, s%[1]d)\ncan_revoke(office, s%[1]d)\n", i)
		text += fmt.Sprintf("can_assign(s%d and not s%d, goal, office)\n", i, (i+1)%n)
	}
	return text
}

func TestNewcomersDoNotMultiplyTheStates(t *testing.T) {
	for more, want := range map[string]policy.Verdict{"true": policy.Reachable, "guest": policy.Unreachable} {
		for _, reductions := range settings() {
			result := decide(t, model(t, switches(8, more)), Options{Reductions: reductions, Jobs: 1})
			require.Equal(t, want, result.Verdict)
			require.Less(t, result.Stats.States, 10)
		}
	}
}

func TestAShortRunIsFoundAmongTooManyProfiles(t *testing.T) {
	// Nobody can meet this condition, but only a look at every profile would show that.
	m := model(t, switches(20, "true")+`roles x, y
		can_assign(office, guest and not y, x)
		can_assign(office, guest and not x, y)
		can_assign(x and y, true, goal)`)
	reduced, err := newReduced(t.Context(), m, Reductions{})
	require.NoError(t, err)
	saturated, err := newProblem(t.Context(), reduced, compactLayout(reduced), true)
	require.NoError(t, err)
	_, err = newSearch(saturated).run(t.Context(), fullLock, 1)
	require.ErrorIs(t, err, errTooManyProfiles)
	require.Equal(t, policy.Reachable, decide(t, m, Options{Jobs: 1}).Verdict)
}
