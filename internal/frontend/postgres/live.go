package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

const defaultConnectLimit = 30 * time.Second

// ReadServer reads the catalogs that every role may read, in one read-only
// transaction. What the URL leaves out comes from the PG* variables. No error repeats it.
func ReadServer(ctx context.Context, url string) (*Cluster, error) {
	config, err := connectionConfig(url)
	if err != nil {
		return nil, err
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the server: %w", err)
	}
	defer conn.Close(ctx)
	c := &Cluster{roles: map[string]*attributes{}}
	snapshot := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	if err := pgx.BeginTxFunc(ctx, conn, snapshot, func(tx pgx.Tx) error { return c.readCatalogs(ctx, tx) }); err != nil {
		return nil, fmt.Errorf("cannot read the server's roles: %w", err)
	}
	return c, c.settle()
}

func connectionConfig(url string) (*pgx.ConnConfig, error) {
	const form = "the form is postgres://user:password@host:port/database"
	scheme, address, _ := strings.Cut(url, "://")
	if scheme = strings.ToLower(scheme); scheme != "postgres" && scheme != "postgresql" || !strings.Contains(url, "://") {
		return nil, errors.New("the server's address is not a URL: " + form)
	}
	// Part of such a password would be taken for the host or the database, which messages do show.
	if credentials := address[:max(0, strings.LastIndexByte(address, '@'))]; strings.ContainsAny(credentials, "/?#@") {
		return nil, errors.New("the server's URL can be read in two ways: write @ / ? # in a name or password as %40 %2F %3F %23")
	}
	config, err := pgx.ParseConfig(scheme + "://" + address)
	if err != nil {
		return nil, errors.New("the server's URL, a PG* variable or a file that they name is not valid: " + form)
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, defaultConnectLimit)
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.DefaultQueryExecMode = pgx.QueryExecModeExec // prepares nothing, so it works through a pooler
	return config, nil
}

func (c *Cluster) readCatalogs(ctx context.Context, tx pgx.Tx) (err error) {
	var version string
	if err := tx.QueryRow(ctx, "SHOW server_version").Scan(&version); err != nil {
		return err
	}
	if c.version, err = ParseVersion(version); err != nil {
		return err
	}
	names, err := c.readRoles(ctx, tx)
	if err != nil {
		return err
	}
	return c.readGrants(ctx, tx, names)
}

type oid = uint32

// The queries name the schema and use no operator, so nothing on the search path can stand in for a part of them.
func (c *Cluster) readRoles(ctx context.Context, tx pgx.Tx) (map[oid]string, error) {
	rows, err := tx.Query(ctx, "SELECT oid, rolname, rolcanlogin, rolsuper, rolcreaterole, rolinherit FROM pg_catalog.pg_roles")
	if err != nil {
		return nil, err
	}
	names := map[oid]string{}
	var id oid
	var name string
	var role attributes
	_, err = pgx.ForEachRow(rows, []any{&id, &name, &role.login, &role.superuser, &role.createRole, &role.inherit}, func() error {
		names[id], c.roles[name] = name, new(role)
		return nil
	})
	return names, err
}

func (c *Cluster) readGrants(ctx context.Context, tx pgx.Tx, names map[oid]string) error {
	options := "true, true"
	if c.version.hasGrantOptions() {
		options = "inherit_option, set_option"
	}
	rows, err := tx.Query(ctx, "SELECT roleid, member, grantor, admin_option, "+options+" FROM pg_catalog.pg_auth_members")
	if err != nil {
		return err
	}
	var role, member, grantor oid
	var g grant
	_, err = pgx.ForEachRow(rows, []any{&role, &member, &grantor, &g.admin, &g.inherit, &g.set}, func() error {
		// A race with DROP ROLE can leave a row for a role that is gone, which pg_dumpall skips too.
		if g.role, g.member, g.grantor = names[role], names[member], names[grantor]; g.role != "" && g.member != "" {
			c.grants = append(c.grants, g)
		}
		return nil
	})
	return err
}
