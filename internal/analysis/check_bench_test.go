package analysis_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func mustDecide(b *testing.B, p *policy.Policy) {
	b.Helper()
	result, err := analysis.Decide(b.Context(), p, p.Properties[0], analysis.Options{})
	require.NoError(b, err)
	require.NotEqual(b, policy.Unknown, result.Verdict)
}

func BenchmarkHardFamilies(b *testing.B) {
	for _, c := range []struct {
		family    string
		arguments generate.Arguments
	}{
		{"mixed", generate.Arguments{"roles": 500}},
		{"turnover", generate.Arguments{"roles": 120}},
		{"choices", generate.Arguments{"pairs": 100}},
		{"rings", generate.Arguments{"rings": 14}},
		{"bank", generate.Arguments{"branches": 18}},
		{"quorum", generate.Arguments{"seats": 12, "staff": 11}},
		{"campus", generate.Arguments{"users": 845}},
		{"wide", generate.Arguments{"roles": 4000}},
	} {
		b.Run(c.family, func(b *testing.B) {
			var policies []*policy.Policy
			for seed := range uint64(5) {
				policies = append(policies, named(b, c.family, seed, c.arguments))
			}
			for i := 0; b.Loop(); i++ {
				mustDecide(b, policies[i%len(policies)])
			}
		})
	}
}

// readAndDecide times both parts of a check of the policy's .arbac text.
func readAndDecide(b *testing.B, text string) (reading, deciding time.Duration) {
	b.Helper()
	runtime.GC()
	start := time.Now()
	document, err := syntax.Parse("bench", text, "")
	require.NoError(b, err)
	reading = time.Since(start)
	mustDecide(b, document.Policy)
	return reading, time.Since(start) - reading
}

func arbacText(b *testing.B, p *policy.Policy) string {
	b.Helper()
	var text strings.Builder
	require.NoError(b, syntax.WriteARBAC(&text, p))
	return text.String()
}

func BenchmarkTenTimesTheRules(b *testing.B) {
	for broken := range 2 {
		b.Run(fmt.Sprint("broken=", broken), func(b *testing.B) {
			var texts [2]string
			var costs [2]time.Duration
			for i, roles := range []int{4_000, 40_000} {
				texts[i] = arbacText(b, named(b, "wide", 0, generate.Arguments{"roles": roles, "broken": broken}))
			}
			for b.Loop() {
				for i, text := range texts {
					reading, deciding := readAndDecide(b, text)
					costs[i] += reading + deciding
				}
			}
			b.ReportMetric(float64(costs[1])/float64(costs[0]), "large/small")
		})
	}
}

func BenchmarkHundredThousandUsers(b *testing.B) {
	text := arbacText(b, named(b, "campus", 0, generate.Arguments{"users": 100_000}))
	var reading, deciding time.Duration
	for b.Loop() {
		read, decide := readAndDecide(b, text)
		reading, deciding = reading+read, deciding+decide
	}
	b.ReportMetric(float64(deciding)/float64(reading), "decide/read")
}

func BenchmarkShorteningALongRun(b *testing.B) {
	p := named(b, "rings", 0, generate.Arguments{"rings": 14})
	m := translate.Compile(p, p.Properties[0])
	var searching, shortening time.Duration
	for b.Loop() {
		start := time.Now()
		result, err := auto.Engine{Jobs: runtime.GOMAXPROCS(0)}.Decide(b.Context(), m)
		require.NoError(b, err)
		found := time.Now()
		trace, err := m.Trace(b.Context(), result.Moves)
		require.NoError(b, err)
		require.Greater(b, len(trace.Steps), 10_000)
		searching, shortening = searching+found.Sub(start), shortening+time.Since(found)
	}
	b.ReportMetric(float64(shortening)/float64(searching), "shorten/search")
}
