package rolegraph

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/internal/rolegraph/store"
	"github.com/rolereach/rolereach/internal/testkit/pgtest"
)

var postgres pgtest.Shared

func TestMain(m *testing.M) {
	if location := os.Getenv(victimDatabase); location != "" {
		runVictim(location)
	}
	code := m.Run()
	if err := postgres.Stop(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

type backend struct {
	name        string
	newDatabase func(testing.TB) string
}

var backends = []backend{
	{"sqlite", func(t testing.TB) string { return filepath.Join(t.TempDir(), "graph") }},
	{"postgres", func(t testing.TB) string { return postgres.Cluster(t).NewDatabase(t) }},
}

// onBoth runs a test on a new database of each kind.
func onBoth(t *testing.T, test func(t *testing.T, location string)) {
	for _, b := range backends {
		t.Run(b.name, func(t *testing.T) { test(t, b.newDatabase(t)) })
	}
}

func isServer(location string) bool { return strings.HasPrefix(location, "postgres:") }

func parse(t testing.TB, text string) []script.Update {
	t.Helper()
	updates, _, err := script.Read("test.graph", strings.NewReader(text), "")
	require.NoError(t, err)
	return updates
}

func mustApply(t testing.TB, location, text string) {
	t.Helper()
	_, err := Apply(t.Context(), location, parse(t, text))
	require.NoError(t, err)
}

// startWriter opens a transaction that lasts until the test ends, and runs a script in it.
func startWriter(t testing.TB, location, text string) *writer {
	t.Helper()
	w, err := openWriter(t.Context(), location)
	require.NoError(t, err)
	t.Cleanup(w.tx.Close)
	for _, update := range parse(t, text) {
		require.NoError(t, w.apply(update))
	}
	return w
}

func readState(t testing.TB, location string) state {
	t.Helper()
	s, err := read(t.Context(), location, func(db *database) (state, error) { return db.state(), nil })
	require.NoError(t, err)
	return s
}

// state reads every table that upkeep writes. A row about a role that is gone shows as an empty name.
func (db *database) state() state {
	const strictPairs = `SELECT senior, junior FROM @closure WHERE senior <> junior`
	var names []roleName
	var local, hasse []pair
	for _, id := range store.Values[store.DomainID](db.tx.Provider(), `SELECT id FROM @domain WHERE name IS NOT NULL`) {
		d := db.domain(id, store.Reading)
		names = append(names, d.allNames()...)
		local = append(local, queryPairs(d.Store, strictPairs)...)
		hasse = append(hasse, queryPairs(d.Store, `SELECT senior, junior FROM @arc`)...)
	}
	own, published := ownNames(names), db.provider.allNames()
	snapshot := db.snapshot(AllRoles)
	return state{
		Snapshot: Snapshot{snapshot.Roles, orNil(snapshot.Arcs), orNil(snapshot.Covered)},
		Secure:   orNil(namePairs(queryPairs(db.provider.Store, strictPairs), ownNames(published))),
		Minimal:  orNil(db.snapshot(VisibleRoles).Arcs),
		Local:    orNil(namePairs(local, own)),
		Hasse:    orNil(namePairs(hasse, own)),
		Names:    slices.Sorted(slices.Values(each(published, func(n roleName) string { return n.text }))),
	}
}

func orNil(pairs []Pair) []Pair { return append([]Pair(nil), pairs...) }

// providerBytes is the raw contents of the provider's files, free space included, and of its statistics.
func providerBytes(t testing.TB, location string) string {
	t.Helper()
	if isServer(location) {
		scratch, err := store.OpenScratch(t.Context(), location)
		require.NoError(t, err)
		defer scratch.Close()
		scratch.Define(`CHECKPOINT`)
		files := store.Values[string](scratch.Store, `SELECT pg_read_binary_file(pg_relation_filepath(oid)) FROM pg_class
			WHERE relnamespace = 'rolereach_provider'::regnamespace AND relfilenode <> 0`)
		samples := store.Values[string](scratch.Store, `SELECT CAST(s AS text) FROM pg_stats s WHERE schemaname = 'rolereach_provider'`)
		scratch.Define(`ANALYZE rolereach_provider.secure_name`, `COMMIT`) // as autovacuum may, before the next script
		require.NoError(t, scratch.Err())
		return strings.Join(append(files, samples...), "")
	}
	paths, err := filepath.Glob(filepath.Join(location, "provider*"))
	require.NoError(t, err)
	require.Len(t, paths, 1, "no journal is left")
	contents, err := os.ReadFile(paths[0])
	require.NoError(t, err)
	return string(contents)
}
