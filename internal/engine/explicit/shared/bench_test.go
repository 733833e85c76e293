package shared

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/translate"
)

func timed(b *testing.B, m *translate.Model, options Options) time.Duration {
	start := time.Now()
	_, err := New(options).Decide(b.Context(), m)
	require.NoError(b, err)
	return time.Since(start)
}

// BenchmarkTwoWorkers reports how many times faster two workers are than one, on 923,521 states.
func BenchmarkTwoWorkers(b *testing.B) {
	m := model(b, ring(4, 5))
	for i, choice := range ListStrategies() {
		b.Run(choice.Name, func(b *testing.B) {
			var one, two time.Duration
			for b.Loop() {
				one += timed(b, m, Options{Reductions: only(0), Jobs: 1})
				two += timed(b, m, Options{Reductions: only(0), Strategy: Strategy(i), Jobs: 2})
			}
			b.ReportMetric(one.Seconds()/two.Seconds(), "speedup")
		})
	}
}

// BenchmarkSearch is the same search with as many workers as -cpu says.
func BenchmarkSearch(b *testing.B) {
	m := model(b, ring(4, 5))
	b.ReportAllocs()
	for b.Loop() {
		timed(b, m, Options{Reductions: only(0)})
	}
}

func BenchmarkPublicPolicies(b *testing.B) {
	for _, c := range publicCases(b) {
		b.Run(c.file, func(b *testing.B) {
			for b.Loop() {
				timed(b, compile(c.policy), Options{Jobs: 1})
			}
		})
	}
}

// BenchmarkUpdate reports how many times faster it is to update the graph when a rule is replaced than to search again.
func BenchmarkUpdate(b *testing.B) {
	rules := [2]string{"can_assign(true, r1 and not r2 and not r3, r0)", "can_assign(true, r2 and not r3 and not r4, r1)"}
	e := followText(b, ring(3, 5)+rules[0], only(equivalence))
	e.after()
	var update, restart time.Duration
	for b.Loop() {
		start := time.Now()
		e.after("delete "+rules[0], "add "+rules[1])
		update += time.Since(start)
		restart += timed(b, e.model, Options{Reductions: only(equivalence), Jobs: 1})
		rules[0], rules[1] = rules[1], rules[0]
	}
	b.ReportMetric(restart.Seconds()/update.Seconds(), "speedup")
}
