package store

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBadLocationsAreRefusedWithoutTheirPassword(t *testing.T) {
	for _, location := range []string{
		"",
		"postgress://user:sesame@localhost/db",
		"postgres:/user:sesame@localhost/db",
		"postgres://user:sesame@localhost:port/db",
		"postgres://user:12/sesame@localhost/db",
		"postgres://user:open@sesame@localhost/db",
		"postgres://user:sesame%zz@localhost/db",
		"postgres://localhost/db?password=sesame&sslmode=wrong",
		"host=localhost password=sesame",
	} {
		_, err := locate(location)
		require.Error(t, err, location)
		require.NotContains(t, err.Error(), "sesame")
	}
}

func TestURLSpellings(t *testing.T) {
	backend, err := locate("PostgreSQL://user:a%40b@localhost/db")
	require.NoError(t, err)
	require.Equal(t, "a@b", backend.(*server).config.Password)
}

func TestFolderNameIsNotReadAsOptions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b#c%41&mode=ro é")
	tx, err := Begin(t.Context(), path, Writing, Schema{Version: 1})
	require.NoError(t, err)
	defer tx.Close()
	require.NoError(t, tx.Commit())
	require.FileExists(t, filepath.Join(path, providerFile))
}

func TestFailedStatementSpoilsTheTransaction(t *testing.T) {
	path := t.TempDir()
	tx, err := Begin(t.Context(), path, Writing, Schema{Version: 1})
	require.NoError(t, err)
	tx.Create(1)
	tx.Domain(1, Writing).Exec(`DELETE FROM @absent`)
	require.ErrorContains(t, tx.Commit(), "no such table: absent")
	tx.Close()

	entries, err := os.ReadDir(path)
	require.NoError(t, err)
	require.Len(t, entries, 1, "the draft is removed")
	_, err = Begin(t.Context(), path, Reading, Schema{Version: 1})
	require.ErrorContains(t, err, "holds no role graph")
}
