package rolegraph

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

// ladder grows with n in its depth, its domains, and the number of roles that each update below changes or merges.
func ladder(n int) string {
	var b strings.Builder
	b.WriteString("add domain hr\nadd role service/desk greet\nadd role service/lead greet plan\nadd role hr/base a\nadd role hr/other o\n")
	chain := ""
	for i := range n {
		chain += fmt.Sprint(" step", i)
		fmt.Fprintf(&b, "add role hr/rung%d a%s\nadd role hr/twin%[1]d a b%[2]s\nadd role service/boss%[1]d greet plan%[2]s\n", i, chain)
		fmt.Fprintf(&b, "add domain d%d\nadd role d%[1]d/r p\nadd arc service/desk d%[1]d/r\nadd restriction service/lead d%[1]d/later\n", i)
	}
	return b.String() + "add role hr/top a b top" + chain
}

func TestStatementCountIgnoresTheGraphsSize(t *testing.T) {
	updates := parse(t, `
		add arc service/desk hr/top
		add restriction service/desk hr/other
		delete restriction service/desk hr/other
		add role hr/middle a z
		add privilege hr/base o
		add privilege hr/base b
		delete privilege hr/top o
		delete role hr/twin0
		delete arc service/desk hr/top
		add privilege service/desk plan
		delete role service/lead
		add domain new
		delete domain hr`)
	for _, b := range backends {
		t.Run(b.name, func(t *testing.T) {
			count := func(n int) (counts []int) {
				w := startWriter(t, b.newDatabase(t), ladder(n))
				w.publishNames()
				for _, update := range updates {
					clear(w.provider.touched)
					before := w.tx.Statements()
					require.NoError(t, w.apply(update))
					w.publishNames()
					counts = append(counts, w.tx.Statements()-before)
				}
				return counts
			}
			small := count(3)
			require.Equal(t, small, count(12))
			t.Log(small)
		})
	}
}

// The statistics say that a role has few pairs, which is false of the desk, and the server is eager to work in parallel.
func TestPostgresReadsOnlyRowsNearTheChange(t *testing.T) {
	const roles = 200
	text := office + "add restriction service/desk hr/payroll\n"
	for i := range roles {
		text += fmt.Sprintf("add role hr/r%d p%[1]d\nadd arc service/desk hr/r%[1]d\n", i)
	}
	w := startWriter(t, postgres.Cluster(t).NewDatabase(t), text)
	w.publishNames()
	rowsRead := func() int {
		rows, _ := store.Value[int](w.provider.Store, `SELECT sum(pg_stat_get_xact_tuples_returned(c.oid))
			FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname LIKE 'rolereach%'`)
		require.NoError(t, w.tx.Err())
		return rows
	}
	require.Greater(t, rowsRead(), roles)
	for _, setting := range []string{`SET LOCAL parallel_setup_cost = 0; SET LOCAL min_parallel_index_scan_size = 0`, `ANALYZE`} {
		w.provider.Define(setting)
		w.tx.Replan()
		for _, update := range parse(t, `
			add role hr/new p1 p2
			add arc service/desk hr/new
			add privilege hr/new p3
			delete arc service/desk hr/new
			delete role hr/new`) {
			before := rowsRead()
			require.NoError(t, w.apply(update))
			can, _ := w.provider.can("service/desk", "hr/r199")
			require.True(t, can)
			require.Less(t, rowsRead()-before, roles, "%s, after %s", update, setting)
		}
	}
}

func TestAnchorIsTheRarerOfTwoCommonPrivileges(t *testing.T) {
	text := "add role service/plain all\n"
	for i := range 40 {
		text += fmt.Sprintf("add role service/r%d all most p%[1]d\n", i)
	}
	w := startWriter(t, t.TempDir(), text+"add role service/last all most")
	anchor, _ := store.Value[string](w.tx.Provider(), `SELECT anchor FROM @role ORDER BY id DESC LIMIT 1`)
	require.Equal(t, "most", anchor)
}

func TestCanSearchesOnlyIndexes(t *testing.T) {
	w := startWriter(t, t.TempDir(), office)
	steps := store.Rows(w.provider.Store, func(step *string) []any { return []any{new(int), new(int), new(int), step} },
		`EXPLAIN QUERY PLAN `+canQuery(), "service/desk", "hr/clerk")
	plan := strings.Join(steps, "\n")
	require.Equal(t, 3, strings.Count(plan, "SEARCH"), plan)
	require.NotContains(t, plan, "SCAN")
}

func TestUpkeepAgreesWithARecursiveQuery(t *testing.T) {
	onBoth(t, func(t *testing.T, location string) {
		for seed, changed := range []int{1, 12, 60} {
			for _, deleting := range []bool{false, true} {
				timing, err := Measure(t.Context(), location, Trial{Roles: 40, Arcs: 120, Changed: changed, Delete: deleting, Seed: uint64(seed)})
				require.NoError(t, err)
				require.GreaterOrEqual(t, timing.Pairs, 120-changed)
			}
		}
		_, err := Measure(t.Context(), location, Trial{Roles: 4, Arcs: 7, Changed: 1})
		require.ErrorContains(t, err, "cannot change 1 of 7 arcs among 4 roles")
	})
}

// This is why updates and trials pass only TC-closed sets.
func TestAddIsNotExactForAnySet(t *testing.T) {
	scratch, err := store.OpenScratch(t.Context(), "")
	require.NoError(t, err)
	defer scratch.Close()
	scratch.Define(graphTables("")...)
	g := graph{scratch.Store}
	g.recompute([]roleID{1, 2, 3})
	g.add([]pair{{1, 2}, {2, 3}})
	require.ElementsMatch(t, []roleID{1, 2}, g.below([]roleID{1}))
}
