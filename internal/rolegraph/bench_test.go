package rolegraph

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

func reportRatio(b *testing.B, upkeep, recompute time.Duration) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(upkeep.Seconds()*1000/float64(b.N), "upkeep-ms")
	b.ReportMetric(recompute.Seconds()*1000/float64(b.N), "recompute-ms")
	b.ReportMetric(float64(recompute)/float64(upkeep), "times-faster")
}

func benchmarkTrials(b *testing.B, roles, arcs int, changes ...int) {
	for _, backend := range backends {
		for _, changed := range changes {
			for _, verb := range []string{"add", "delete"} {
				b.Run(fmt.Sprintf("%s/%s-%d", backend.name, verb, changed), func(b *testing.B) {
					location := backend.newDatabase(b)
					var upkeep, recompute time.Duration
					for seed := uint64(1); b.Loop(); seed++ {
						timing, err := Measure(b.Context(), location, Trial{roles, arcs, changed, verb == "delete", seed})
						require.NoError(b, err)
						upkeep, recompute = upkeep+timing.Upkeep, recompute+timing.Recompute
					}
					reportRatio(b, upkeep, recompute)
				})
			}
		}
	}
}

func BenchmarkPaper(b *testing.B) { benchmarkTrials(b, 100, 500, 1, 50, 100, 150, 200, 250) }

func BenchmarkTenThousandRoles(b *testing.B) { benchmarkTrials(b, 10_000, 20_000, 1) }

// company is one domain whose roles form a tree: each has its own privilege and
// all of its junior's, and a service role can access each of the most senior.
func company(roles int) string {
	const seniorsPerRole = 3
	var b strings.Builder
	b.WriteString("add domain hr\nadd role service/desk greet\n")
	for i := range roles {
		fmt.Fprintf(&b, "add role hr/r%d p0", i)
		for j := i; j > 0; j = (j - 1) / seniorsPerRole {
			fmt.Fprint(&b, " p", j)
		}
		b.WriteString("\n")
		if i*seniorsPerRole+1 >= roles {
			fmt.Fprintf(&b, "add arc service/desk hr/r%d\n", i)
		}
	}
	return b.String()
}

// BenchmarkWholeUpdates times one-line scripts from connecting to committing, beside recomputing the provider's closure alone.
func BenchmarkWholeUpdates(b *testing.B) {
	for _, backend := range backends {
		b.Run(backend.name, func(b *testing.B) {
			location := backend.newDatabase(b)
			start := time.Now()
			mustApply(b, location, company(10_000))
			b.Log("loaded in", time.Since(start))
			recompute := timeRecomputation(b, location)
			for _, lines := range [][2]string{
				{"add arc service/desk hr/r40", "delete arc service/desk hr/r40"},
				{"delete arc service/desk hr/r9999", "add arc service/desk hr/r9999"},
				{"add role hr/new p0 p1 p4 new", "delete role hr/new"},
				{"add privilege hr/r400 p2", "delete privilege hr/r400 p2"},
			} {
				b.Run(strings.ReplaceAll(lines[0], "/", "."), func(b *testing.B) {
					for b.Loop() {
						mustApply(b, location, lines[0])
						mustApply(b, location, lines[1])
					}
					reportRatio(b, b.Elapsed()/2, recompute*time.Duration(b.N))
				})
			}
		})
	}
}

func timeRecomputation(b *testing.B, location string) time.Duration {
	arcs, err := read(b.Context(), location, func(db *database) ([]pair, error) {
		return queryPairs(db.provider.Store, `SELECT senior, junior FROM @arc`), nil
	})
	require.NoError(b, err)
	scratch, err := store.OpenScratch(b.Context(), location)
	require.NoError(b, err)
	defer scratch.Close()
	g := graph{scratch.Store}
	g.Define(graphTables("")...)
	g.insertArcs(arcs)
	g.Define(`ANALYZE @arc`)
	elapsed := timed(func() { g.recompute(append(seniors(arcs), juniors(arcs)...)) })
	require.NoError(b, g.Err())
	return elapsed
}
