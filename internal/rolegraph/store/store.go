package store

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
)

// Store is the tables of one party. In the text of a statement:
//
//	@t            is the table t of this store
//	{store}t      is the same, but without the prefix given to [Store.Prefixed]
//	{values}($1)  is a table whose column "value" has each element of a [Set]
//	{tuples}($1)  is the same for elements that are arrays, to be read with ->>
//	{empty} t     removes all of a table's rows
//	{clustered}   after CREATE TABLE keeps the rows in the order of their key
//
// And {join @t x ON condition} looks up the matching rows of t, as x, for each
// row on its left. The order is binding, since no statistics can be trusted in
// the middle of a script, or describe a role that can access all the others.
type Store struct {
	tx        *Tx
	conn      *connection
	dialect   dialect
	label     string // for messages
	qualifier string // the schema and a dot, or nothing
	prefix    string
	mode      Mode
}

// dialect is the words that differ between the databases.
type dialect struct {
	values, tuples, empty, clustered string
	join                             string // a template for the groups of [joinPattern]
	isPostgres                       bool
}

var joinPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\{join (?<table>\S+) (?<alias>\w+) ON (?<condition>[^{}]+)\}`)
})

// Prefixed is a second set of tables in the same store, whose names start with prefix.
func (s *Store) Prefixed(prefix string) *Store {
	view := *s
	view.prefix = prefix
	return &view
}

// Err is the first error of the store's transaction.
func (s *Store) Err() error { return s.tx.err }

// Set is a list of any length as one bound parameter, which keeps the number of statements fixed.
func Set[T any](elements []T) driver.Valuer { return set[T]{elements} }

type set[T any] struct{ elements []T }

func (s set[T]) Value() (driver.Value, error) {
	if len(s.elements) == 0 {
		return "[]", nil
	}
	text, err := json.Marshal(s.elements)
	return string(text), err
}

// Define runs statements that have no parameters and are not worth keeping prepared.
func (s *Store) Define(statements ...string) {
	for _, text := range statements {
		s.run(func(ctx context.Context) error {
			_, err := s.conn.ExecContext(ctx, s.expand(text))
			return err
		})
	}
}

// defineOnServer runs a statement about plans or locks for which SQLite has no need.
func (s *Store) defineOnServer(statement string) {
	if s.dialect.isPostgres {
		s.Define(statement)
	}
}

// commit is not interrupted once it has begun, so that an error never hides a success.
func (s *Store) commit() {
	s.tx.fail(context.Cause(s.tx.ctx))
	s.run(func(ctx context.Context) error {
		_, err := s.conn.ExecContext(context.WithoutCancel(ctx), `COMMIT`)
		return err
	})
}

// Exec runs a statement and returns the number of rows that it changed.
func (s *Store) Exec(text string, args ...any) (changed int64) {
	s.runPrepared(text, func(ctx context.Context, statement *sql.Stmt) error {
		result, err := statement.ExecContext(ctx, args...)
		if err == nil {
			changed, err = result.RowsAffected()
		}
		return err
	})
	return changed
}

// Rows runs a query. For each row, columns says where in a T each column goes.
func Rows[T any](s *Store, columns func(*T) []any, text string, args ...any) (all []T) {
	s.runPrepared(text, func(ctx context.Context, statement *sql.Stmt) error {
		rows, err := statement.QueryContext(ctx, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		var row T
		for targets := columns(&row); rows.Next(); all = append(all, row) {
			if err := rows.Scan(targets...); err != nil {
				return err
			}
		}
		return rows.Err()
	})
	return all
}

// Values runs a query of one column.
func Values[T any](s *Store, text string, args ...any) []T {
	return Rows(s, func(value *T) []any { return []any{value} }, text, args...)
}

// Value runs a query of one column and returns its first row, if it has one.
func Value[T any](s *Store, text string, args ...any) (value T, found bool) {
	if all := Values[T](s, text, args...); len(all) > 0 {
		return all[0], true
	}
	return value, false
}

func (s *Store) run(statement func(context.Context) error) {
	t := s.tx
	if t.err != nil {
		return
	}
	t.statements++
	err := statement(t.ctx)
	for isBusy(err) && t.ctx.Err() == nil {
		err = statement(t.ctx) // SQLite's own wait is kept short, since it cannot be interrupted
	}
	if err != nil {
		t.fail(fmt.Errorf("%s: %w", s.label, cmp.Or(context.Cause(t.ctx), err)))
	}
}

func (s *Store) runPrepared(text string, use func(context.Context, *sql.Stmt) error) {
	s.run(func(ctx context.Context) error {
		key := statementKey{s.qualifier, s.prefix, text}
		if s.conn.prepared[key] == nil {
			statement, err := s.conn.PrepareContext(ctx, s.expand(text))
			if err != nil {
				return err
			}
			s.conn.prepared[key] = statement
		}
		return use(ctx, s.conn.prepared[key])
	})
}

func (s *Store) expand(text string) string {
	text = strings.NewReplacer(
		"@", s.qualifier+s.prefix, "{store}", s.qualifier,
		"{values}", s.dialect.values, "{tuples}", s.dialect.tuples,
		"{empty}", s.dialect.empty, "{clustered}", s.dialect.clustered,
	).Replace(text)
	return joinPattern().ReplaceAllString(text, s.dialect.join)
}

type statementKey struct{ qualifier, prefix, text string }

// connection is one session with a database. Closing it undoes an open transaction.
type connection struct {
	*sql.Conn
	pool     *sql.DB
	prepared map[statementKey]*sql.Stmt
}

func connect(ctx context.Context, pool *sql.DB) (*connection, error) {
	conn, err := pool.Conn(ctx)
	if err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return &connection{conn, pool, map[statementKey]*sql.Stmt{}}, nil
}

// close drops errors: by now the transaction is committed, or is to be lost.
func (c *connection) close() {
	if c == nil {
		return
	}
	for _, statement := range c.prepared {
		_ = statement.Close() // SQLite keeps its locks until the last is closed
	}
	_ = c.Close()
	_ = c.pool.Close()
}
