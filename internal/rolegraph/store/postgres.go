package store

import (
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

const (
	providerSchema = "rolereach_provider"

	// Advisory locks, which end with the transaction. Their first key spells "role".
	awaitWriters = `SELECT pg_advisory_xact_lock(1919904869, 1)`
	awaitReaders = `SELECT pg_advisory_xact_lock(1919904869, 2)`
	holdCommits  = `SELECT pg_advisory_xact_lock_shared(1919904869, 2)`

	// A script changes the tables faster than their statistics, so the planner is told what SQLite
	// does anyway: join in the written order, through indexes. A parallel plan would start by scanning a table.
	followIndexes = `SET LOCAL join_collapse_limit = 1; SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off;
		SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off; SET LOCAL enable_material = off;
		SET LOCAL plan_cache_mode = force_generic_plan; SET LOCAL jit = off; SET LOCAL max_parallel_workers_per_gather = 0`
)

// server keeps each store in a schema of one PostgreSQL database, so its own transaction covers them all.
type server struct {
	config  *pgx.ConnConfig
	conn    *connection
	dropped []DomainID
}

func domainSchema(id DomainID) string { return fmt.Sprintf("rolereach_domain_%d", id) }

func (p *server) store(t *Tx, schema string) *Store {
	return &Store{
		tx: t, conn: p.conn, mode: t.mode, label: "the schema " + schema, qualifier: schema + ".",
		dialect: dialect{
			values: "json_array_elements_text", tuples: "json_array_elements", empty: "TRUNCATE", isPostgres: true,
			// The OFFSET keeps the planner from making this an ordinary join, whose sides it may swap.
			join: "CROSS JOIN LATERAL (SELECT * FROM $table $alias WHERE $condition OFFSET 0) $alias",
		},
	}
}

func (p *server) connect(t *Tx, schema string) *Store {
	p.config.RuntimeParams["client_encoding"] = "UTF8"
	conn, err := connect(t.ctx, stdlib.OpenDB(*p.config))
	p.conn = conn
	t.fail(err)
	s := p.store(t, schema)
	// Each statement must see what was committed while it waited for a lock, whatever the server's default.
	s.Define(`BEGIN ISOLATION LEVEL READ COMMITTED`)
	return s
}

func (p *server) begin(t *Tx) (*Store, bool) {
	s := p.connect(t, providerSchema)
	if t.mode == Writing {
		s.Define(awaitWriters)
	} else {
		s.Define(holdCommits)
	}
	_, found := Value[int](s, `SELECT 1 FROM pg_catalog.pg_tables WHERE schemaname = $1 AND tablename = 'schema_version'`, providerSchema)
	if !found && t.mode == Reading {
		t.fail(errNoGraph("the PostgreSQL database"))
	}
	s.Define(followIndexes)
	return s, !found
}

func (p *server) prepare(t *Tx, empty bool) {
	if empty {
		t.provider.Define(`CREATE SCHEMA IF NOT EXISTS ` + providerSchema)
	}
}

func (p *server) open(t *Tx, id DomainID, _ Mode) (*Store, error) {
	schema := domainSchema(id)
	_, usable := Value[int](t.provider, `SELECT 1 FROM pg_catalog.pg_namespace WHERE nspname = $1 AND has_schema_privilege(oid, 'USAGE')`, schema)
	if !usable {
		return nil, fmt.Errorf("%w: the schema %s", errUnavailable, schema)
	}
	return p.store(t, schema), nil
}

func (p *server) create(t *Tx, id DomainID) (*Store, error) {
	s := p.store(t, domainSchema(id))
	s.Define(`CREATE SCHEMA ` + domainSchema(id))
	return s, t.err
}

func (p *server) drop(id DomainID) { p.dropped = append(p.dropped, id) }

func (p *server) commit(t *Tx) {
	t.provider.Define(awaitReaders)
	for _, id := range p.dropped {
		t.provider.Define(`DROP SCHEMA IF EXISTS ` + domainSchema(id) + ` CASCADE`)
	}
	t.provider.commit()
}

func (p *server) close() { p.conn.close() }
