// Package pgtest gives tests a private PostgreSQL cluster, which lives in a
// temporary folder and is stopped and removed when they end.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

// Superuser owns the cluster. Every role logs in without a password.
const Superuser = "postgres"

// Start gives one test a cluster of its own, from the installed binaries.
func Start(t testing.TB) *Cluster {
	t.Helper()
	return StartFrom(t, "")
}

// StartFrom is [Start] with the binaries in a folder, to test against one version.
func StartFrom(t testing.TB, binaries string) *Cluster {
	t.Helper()
	shared := &Shared{Binaries: binaries}
	t.Cleanup(func() {
		if err := shared.Stop(); err != nil {
			t.Error(err)
		}
	})
	return shared.Cluster(t)
}

// Shared is one cluster for all of a package's tests. The first test to ask
// starts it, and TestMain calls Stop. The zero value is ready to use.
type Shared struct {
	Binaries string // the folder of initdb and postgres; empty for the installed ones

	once    sync.Once
	cluster *Cluster
	err     error
}

// Cluster returns the running cluster, or ends the test.
func (s *Shared) Cluster(t testing.TB) *Cluster {
	t.Helper()
	s.once.Do(func() { s.cluster, s.err = launch(s.Binaries) })
	if errors.Is(s.err, errNoBinaries) {
		testenv.Missing(t, "postgres", s.err.Error())
	}
	if s.err != nil {
		t.Fatal(s.err)
	}
	return s.cluster
}

// Stop ends the cluster, if one was started, and removes its files.
func (s *Shared) Stop() error {
	cluster := s.cluster
	if cluster == nil {
		return nil
	}
	s.cluster, s.err = nil, errors.New("the cluster has been stopped")
	return cluster.stop()
}

// URL is the address at which a role reaches a database.
func (c *Cluster) URL(role, database string) string {
	settings := url.Values{"host": {c.host}, "port": {c.port}, "sslmode": {"disable"}}
	address := url.URL{Scheme: "postgres", User: url.User(role), Path: "/" + database, RawQuery: settings.Encode()}
	return address.String()
}

// NewDatabase makes an empty database and returns the superuser's URL for it.
func (c *Cluster) NewDatabase(t testing.TB) string {
	t.Helper()
	name := fmt.Sprintf("test%d", c.databases.Add(1))
	c.Exec(t, "CREATE DATABASE "+name)
	return c.URL(Superuser, name)
}

// Exec runs SQL statements as the superuser in the database "postgres".
func (c *Cluster) Exec(t testing.TB, statements string) {
	t.Helper()
	if err := c.exec(t.Context(), statements); err != nil {
		t.Fatal(err)
	}
}

func (c *Cluster) exec(ctx context.Context, statements string) error {
	conn, err := pgconn.Connect(ctx, c.URL(Superuser, "postgres"))
	if err != nil {
		return err
	}
	return errors.Join(conn.Exec(ctx, statements).Close(), conn.Close(ctx))
}

// Command prepares a client such as psql or pg_dumpall to reach this cluster as the superuser.
func (c *Cluster) Command(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, filepath.Join(c.binaries, program), args...)
	cmd.Env = append(environment(), "PGHOST="+c.host, "PGPORT="+c.port, "PGUSER="+Superuser, "PGCLIENTENCODING=UTF8")
	return cmd
}
