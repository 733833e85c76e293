package analysis_test

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

func named(tb testing.TB, family string, seed uint64, arguments generate.Arguments) *policy.Policy {
	tb.Helper()
	p, err := generate.Named(family, seed, arguments)
	require.NoError(tb, err)
	return p
}

func relevantChanges(tb testing.TB, p *policy.Policy, count int) []policy.Change {
	tb.Helper()
	changes, err := generate.Changes(p, generate.ChangeParameters{Count: count, Relevant: true, Seed: 1})
	require.NoError(tb, err)
	return changes
}

// follow calls visit with what each change cost and with its answers.
func follow(tb testing.TB, p *policy.Policy, changes []policy.Change, options analysis.Options, visit func(step int, cost time.Duration, results []analysis.Result)) {
	tb.Helper()
	session, err := analysis.NewSession(p, options)
	require.NoError(tb, err)
	_, err = session.Check(tb.Context())
	require.NoError(tb, err)
	for step := range changes {
		_, err := session.Apply(&changes[step])
		require.NoError(tb, err)
		results, err := session.Check(tb.Context())
		require.NoError(tb, err)
		var cost time.Duration
		for i := range results {
			cost += results[i].Elapsed
		}
		visit(step, cost, results)
	}
	require.NoError(tb, session.Close())
}

// reportGain reports how many times less a change costs than a check from scratch, for all changes and for each kind.
func reportGain(b *testing.B, policies []*policy.Policy) {
	b.Helper()
	const changesEach = 200
	reusing, scratch := map[string]time.Duration{}, map[string]time.Duration{}
	for b.Loop() {
		for _, p := range policies {
			changes := relevantChanges(b, p, changesEach)
			for _, costs := range []struct {
				byKind      map[string]time.Duration
				fromScratch bool
			}{{reusing, false}, {scratch, true}} {
				follow(b, p, changes, analysis.Options{FromScratch: costs.fromScratch}, func(step int, cost time.Duration, _ []analysis.Result) {
					costs.byKind["all"] += cost
					costs.byKind[kindOf(&changes[step])] += cost
				})
			}
		}
	}
	for kind, cost := range reusing {
		b.ReportMetric(float64(scratch[kind])/float64(cost), "x-"+kind)
	}
	b.ReportMetric(reusing["all"].Seconds()*1e6/float64(b.N*changesEach*len(policies)), "µs/change")
	b.ReportMetric(0, "ns/op")
}

func kindOf(c *policy.Change) string {
	if c.Edit == policy.AddRule {
		return "add-" + c.Rule.Action.String()
	}
	return "delete-" + c.Rule.Action.String()
}

func BenchmarkEvolveAgainstFromScratch(b *testing.B) {
	for _, roles := range []int{120, 250, 500} {
		b.Run("mixed-"+strconv.Itoa(roles), func(b *testing.B) {
			var policies []*policy.Policy
			for seed := range uint64(20) {
				policies = append(policies, named(b, "mixed", seed, generate.Arguments{"roles": roles}))
			}
			reportGain(b, policies)
		})
	}
	b.Run("university", func(b *testing.B) {
		text, err := os.ReadFile(filepath.Join(testenv.Corpus(b), "university_policy.txt"))
		require.NoError(b, err)
		document, err := syntax.Parse("university", string(text), "")
		require.NoError(b, err)
		reportGain(b, []*policy.Policy{document.Policy})
	})
}

func BenchmarkTenThousandChanges(b *testing.B) {
	const count, window = 10_000, 2_000
	var early, late time.Duration
	var earlyHeap, lateHeap uint64
	liveHeap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	for b.Loop() {
		for seed := range uint64(10) {
			p := named(b, "mixed", seed, generate.Arguments{"roles": 120})
			changes := relevantChanges(b, p, count)
			follow(b, p, changes, analysis.Options{}, func(step int, cost time.Duration, _ []analysis.Result) {
				switch {
				case step < window:
					early += cost
				case step >= count-window:
					late += cost
				}
				switch step {
				case window:
					earlyHeap += liveHeap()
				case count - 1:
					lateHeap += liveHeap()
				}
			})
		}
	}
	b.ReportMetric(float64(late)/float64(early), "time-late/early")
	b.ReportMetric(float64(lateHeap)/float64(earlyHeap), "heap-late/early")
	b.ReportMetric(0, "ns/op")
}
