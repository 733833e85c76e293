// Package store runs one transaction over a service provider's store and its
// domains' stores, in SQLite or PostgreSQL, from one text of each statement.
//
// A [Tx] keeps its first error, as a bufio.Writer does: every later statement
// does nothing and finds nothing, and Commit fails.
package store

import (
	"context"
	"errors"
	"fmt"
)

// DomainID numbers a domain. Files and schemas are named after it, never after a user's text.
type DomainID int64

// Mode is what a transaction may do.
type Mode uint8

// The modes. Writers take turns, and readers see the state before or after a writer's transaction.
const (
	Reading Mode = iota
	Writing      // makes the database when it is missing
)

// Schema is the statements that make the tables of each kind of store.
type Schema struct {
	Version          int
	Provider, Domain []string
	Secret           Column // of the provider; see [Tx.Scrub]
}

// Column names a column of a table.
type Column struct{ Table, Name string }

// backend is where the two databases differ.
type backend interface {
	// begin returns the provider's store, which a writer may find empty.
	begin(t *Tx) (provider *Store, empty bool)
	// prepare readies a writer, once the provider's version is known to be right.
	prepare(t *Tx, empty bool)
	open(t *Tx, id DomainID, mode Mode) (*Store, error)
	create(t *Tx, id DomainID) (*Store, error)
	drop(id DomainID)
	commit(t *Tx)
	close()
}

// Tx is a transaction across all the stores of one database.
type Tx struct {
	ctx        context.Context
	mode       Mode
	schema     Schema
	backend    backend
	provider   *Store
	domains    map[DomainID]*Store
	statements int
	err        error
}

// Begin starts a transaction on a folder of SQLite files or at a postgres:// URL. The caller must call Close.
func Begin(ctx context.Context, location string, mode Mode, schema Schema) (*Tx, error) {
	backend, err := locate(location)
	if err != nil {
		return nil, err
	}
	t := &Tx{ctx: ctx, mode: mode, schema: schema, backend: backend, domains: map[DomainID]*Store{}}
	var empty bool
	t.provider, empty = backend.begin(t)
	if !empty {
		t.fail(t.checkVersion(t.provider))
	}
	if mode == Writing && t.err == nil {
		backend.prepare(t, empty)
		if empty {
			t.install(t.provider, schema.Provider)
			// The secret column's values stay out of the planner's statistics.
			t.provider.defineOnServer(`ALTER TABLE @` + schema.Secret.Table + ` ALTER ` + schema.Secret.Name + ` SET STATISTICS 0`)
		}
	}
	if t.err != nil {
		t.Close()
		return nil, t.err
	}
	return t, nil
}

func (t *Tx) install(s *Store, tables []string) {
	s.Define(`CREATE TABLE @schema_version (version integer NOT NULL)`)
	s.Exec(`INSERT INTO @schema_version VALUES ($1)`, t.schema.Version)
	s.Define(tables...)
}

func (t *Tx) checkVersion(s *Store) error {
	version, _ := Value[int](s, `SELECT version FROM @schema_version`)
	switch {
	case t.err != nil:
		return t.err
	case version > t.schema.Version:
		return fmt.Errorf("%s has schema version %d, and this rolereach knows only version %d: use a newer rolereach", s.label, version, t.schema.Version)
	case version != t.schema.Version:
		return fmt.Errorf("%s has the unknown schema version %d", s.label, version)
	}
	return nil
}

// Provider is the service provider's store.
func (t *Tx) Provider() *Store { return t.provider }

// Domain is a domain's store. One that was got for reading is not to be used once it has been got for writing.
func (t *Tx) Domain(id DomainID, mode Mode) *Store {
	s, err := t.open(id, mode)
	if err != nil {
		t.fail(err)
		return &Store{tx: t}
	}
	return s
}

// Available reports whether a domain's store is there and may be read.
func (t *Tx) Available(id DomainID) bool {
	_, err := t.open(id, Reading)
	if !errors.Is(err, errUnavailable) {
		t.fail(err)
	}
	return err == nil
}

var errUnavailable = errors.New("a domain's store is missing or cannot be read")

func (t *Tx) open(id DomainID, mode Mode) (*Store, error) {
	if t.err != nil {
		return nil, t.err
	}
	if s := t.domains[id]; s != nil && s.mode >= mode {
		return s, nil
	}
	s, err := t.backend.open(t, id, mode)
	if err != nil {
		return nil, err
	}
	t.domains[id] = s
	return s, t.checkVersion(s)
}

// Create makes a domain's store, under a number that no domain has had.
func (t *Tx) Create(id DomainID) {
	if t.err != nil {
		return
	}
	s, err := t.backend.create(t, id)
	if t.fail(err); err == nil {
		t.domains[id] = s
		t.install(s, t.schema.Domain)
	}
}

// Drop removes a domain's store when the transaction commits.
func (t *Tx) Drop(id DomainID) {
	delete(t.domains, id)
	t.backend.drop(id)
}

// Scrub rewrites the table with the secret column, so that the provider's files keep no trace of its deleted rows.
// SQLite's secure_delete alone misses the copies that were left behind when pages were split or joined.
// Readers wait from here to the commit.
func (t *Tx) Scrub() {
	table := t.schema.Secret.Table
	t.provider.defineOnServer(awaitReaders)
	t.provider.Define(
		`CREATE TEMPORARY TABLE kept AS SELECT * FROM @`+table,
		`{empty} @`+table,
		`INSERT INTO @`+table+` SELECT * FROM kept`,
		`DROP TABLE kept`)
}

// Replan lets the database choose its plans again, since those for small tables suit large ones badly.
func (t *Tx) Replan() { t.provider.defineOnServer(`DISCARD PLANS`) }

// Commit makes all the changes last, or none.
func (t *Tx) Commit() error {
	if t.err == nil {
		t.backend.commit(t)
	}
	return t.err
}

// Close undoes whatever has not been committed.
func (t *Tx) Close() { t.backend.close() }

// Err is the first error.
func (t *Tx) Err() error { return t.err }

// Statements is the number of statements run so far.
func (t *Tx) Statements() int { return t.statements }

func (t *Tx) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}
