package store

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// openFile opens an SQLite file with one of the access modes ro, rw and rwc.
func openFile(t *Tx, path, access string) (*Store, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// The slash makes a Windows drive letter part of the path.
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: "mode=" + access}
	return openSQLite(t, path, uri.String())
}

func openSQLite(t *Tx, label, uri string) (*Store, error) {
	pool, err := sql.Open("sqlite", uri)
	if err != nil {
		return nil, err
	}
	conn, err := connect(t.ctx, pool)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", label, err)
	}
	s := &Store{
		tx: t, conn: conn, label: label,
		dialect: dialect{
			values: "json_each", tuples: "json_each", empty: "DELETE FROM", clustered: "WITHOUT ROWID",
			join: "CROSS JOIN $table $alias ON $condition", // SQLite never reorders a CROSS JOIN
		},
	}
	s.Define(`PRAGMA busy_timeout = 200`, `PRAGMA temp_store = MEMORY`, `PRAGMA cache_size = -65536`)
	return s, nil
}

func isBusy(err error) bool {
	const primaryCode = 0xff
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && failure.Code()&primaryCode == sqlite3.SQLITE_BUSY
}
