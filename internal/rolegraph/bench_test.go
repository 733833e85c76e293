package rolegraph

import (
	"fmt"
	"reflect"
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

const companyRoles, seniorsPerRole = 10_000, 3

// company is one domain whose roles form a tree: each has its own privilege and
// all of its junior's, and a service role can access each of the most senior.
func company() string {
	var b strings.Builder
	b.WriteString("add domain hr\nadd role service/desk greet\n")
	for i := range companyRoles {
		b.WriteString(addCompanyRole(i))
	}
	return b.String()
}

func addCompanyRole(i int) string {
	text := fmt.Sprintf("add role hr/r%d p0", i)
	for j := i; j > 0; j = (j - 1) / seniorsPerRole {
		text += fmt.Sprint(" p", j)
	}
	if i*seniorsPerRole+1 >= companyRoles {
		text += fmt.Sprint("\nadd arc service/desk hr/r", i)
	}
	return text + "\n"
}

// restoreBranch undoes "add privilege". Deleting the privilege would not, since that spreads the other way.
func restoreBranch(i int) string {
	if i >= companyRoles {
		return ""
	}
	text := fmt.Sprintf("delete role hr/r%d\n", i) + addCompanyRole(i)
	for senior := range seniorsPerRole {
		text += restoreBranch(i*seniorsPerRole + 1 + senior)
	}
	return text
}

// BenchmarkWholeUpdates times one-line scripts from connecting to committing, beside recomputing the provider's closure alone.
func BenchmarkWholeUpdates(b *testing.B) {
	for _, backend := range backends {
		b.Run(backend.name, func(b *testing.B) {
			location := backend.newDatabase(b)
			start := time.Now()
			mustApply(b, location, company())
			b.Log("loaded in", time.Since(start))
			loaded := readState(b, location)
			recompute := timeRecomputation(b, location)
			for _, change := range []struct{ line, undo string }{
				{"add arc service/desk hr/r40", "delete arc service/desk hr/r40"},
				{"delete arc service/desk hr/r9999", "add arc service/desk hr/r9999"},
				{"add role hr/new p0 p1 p4 new", "delete role hr/new"},
				{"delete role hr/r400", addCompanyRole(400)},
				{"add privilege hr/r400 p2", restoreBranch(400)},
				// Each merges two roles: first far from the root, and then the root itself.
				{"delete privilege hr/r400 p400", "delete role hr/r400\n" + addCompanyRole(133) + addCompanyRole(400)},
				{"delete privilege hr/r2 p2", "delete role hr/r2\n" + addCompanyRole(0) + addCompanyRole(2)},
			} {
				b.Run(strings.ReplaceAll(change.line, "/", "."), func(b *testing.B) {
					var upkeep time.Duration
					for b.Loop() {
						upkeep += timed(func() { mustApply(b, location, change.line) })
						mustApply(b, location, change.undo)
					}
					reportRatio(b, upkeep, recompute*time.Duration(b.N))
				})
			}
			require.True(b, reflect.DeepEqual(loaded, readState(b, location)), "each change was undone")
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
