package importcmd_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/cli"
	"github.com/rolereach/rolereach/internal/testkit/pgtest"
)

// The scripts run the whole program, since an import is of use only through the other commands.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"rolereach": func() { os.Exit(int(cli.Main())) }})
}

func runScript(t *testing.T, name string, variables ...string) {
	fixtures, err := filepath.Abs("../../../fixtures")
	require.NoError(t, err)
	testscript.Run(t, testscript.Params{Files: []string{"testdata/" + name + ".txtar"}, Setup: func(env *testscript.Env) error {
		env.Vars = append(append(env.Vars, variables...), "FIXTURES="+fixtures)
		return nil
	}})
}

func TestDump(t *testing.T) { runScript(t, "dump") }

func TestDiff(t *testing.T) { runScript(t, "diff") }

func TestUsage(t *testing.T) { runScript(t, "usage") }

func TestServer(t *testing.T) {
	cluster := pgtest.Start(t)
	cluster.Exec(t, `CREATE USER ann CREATEROLE PASSWORD 'secret'; CREATE ROLE dba SUPERUSER; CREATE ROLE oncall IN ROLE dba`)
	variables := []string{"URL=" + cluster.URL("ann", "postgres")}
	for _, variable := range cluster.Command(t.Context(), "psql").Env {
		if strings.HasPrefix(variable, "PG") {
			variables = append(variables, variable)
		}
	}
	runScript(t, "server", variables...)
}
