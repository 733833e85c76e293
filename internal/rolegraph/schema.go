package rolegraph

import (
	"slices"

	"github.com/rolereach/rolereach/internal/rolegraph/store"
)

const (
	schemaVersion = 1
	securePrefix  = "secure_"
)

// graphTables are the tables of a [graph]. The closure also pairs each role with itself.
func graphTables(prefix string) []string {
	var tables []string
	for _, table := range []string{prefix + "arc", prefix + "closure"} {
		tables = append(tables,
			`CREATE TABLE @`+table+` (senior bigint NOT NULL, junior bigint NOT NULL, PRIMARY KEY (senior, junior)) {clustered}`,
			`CREATE INDEX `+table+`_upward ON @`+table+` (junior, senior)`)
	}
	return tables
}

// nameTable has each role's own name, and those of the roles that were merged into it.
func nameTable(prefix string) []string {
	table := prefix + "name"
	return []string{
		`CREATE TABLE @` + table + ` (name text PRIMARY KEY, role bigint NOT NULL, merged boolean NOT NULL) {clustered}`,
		`CREATE INDEX ` + table + `_of_role ON @` + table + ` (role)`,
	}
}

func schema() store.Schema {
	domain := slices.Concat(graphTables(""), nameTable(""), []string{
		// The anchor is one of the role's rarer privileges: only its holders can access the role.
		`CREATE TABLE @role (id bigint PRIMARY KEY, anchor text) {clustered}`,
		`CREATE INDEX role_by_anchor ON @role (anchor)`,
		`CREATE TABLE @privilege (role bigint NOT NULL, name text NOT NULL, PRIMARY KEY (role, name)) {clustered}`,
		`CREATE INDEX privilege_holders ON @privilege (name, role)`,
		`CREATE TABLE @restriction (senior text NOT NULL, junior text NOT NULL, PRIMARY KEY (senior, junior)) {clustered}`,
	})
	provider := slices.Concat(domain, graphTables(securePrefix), nameTable(securePrefix), []string{
		// A deleted domain keeps its row, without a name, so that its number is never used again.
		`CREATE TABLE @domain (id bigint PRIMARY KEY, name text UNIQUE)`,
		`INSERT INTO @domain VALUES (0, 'service')`,
		// A restriction from a service role to a domain role, which the provider knows only by numbers.
		`CREATE TABLE @secure_guard (token bigint NOT NULL, senior text NOT NULL, junior bigint, PRIMARY KEY (token, senior)) {clustered}`,
		// A cross arc stays in secure_arc while it is redundant, since what covers it may go.
		`CREATE VIEW @secure_minimal_arc AS SELECT a.senior, a.junior FROM @secure_arc a WHERE NOT EXISTS (
			SELECT 1 FROM @secure_arc last {join @secure_closure before ON before.senior = a.senior AND before.junior = last.senior}
			WHERE last.junior = a.junior AND last.senior <> a.senior)`,
	})
	domain = append(domain, `CREATE TABLE @guarded (name text PRIMARY KEY, token bigint NOT NULL UNIQUE) {clustered}`)
	names := store.Column{Table: securePrefix + "name", Name: "name"}
	return store.Schema{Version: schemaVersion, Provider: provider, Domain: domain, Secret: names}
}
