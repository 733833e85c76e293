package graphcmd

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/testkit/pgtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"rolereach": runGraph})
}

// runGraph also prints a failure's exit code, which testscript cannot otherwise see.
func runGraph() {
	root := &cobra.Command{Use: "rolereach", SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(New())
	if err := root.Execute(); err != nil {
		code := exit.BadInput
		if coded, ok := errors.AsType[*exit.Error](err); ok {
			code = coded.Code
		}
		fmt.Fprintf(os.Stderr, "exit %d: %v\n", code, err)
		os.Exit(int(code))
	}
}

func runScripts(t *testing.T, db string, files ...string) {
	testscript.Run(t, testscript.Params{Files: files, Setup: func(env *testscript.Env) error {
		fixtures, err := filepath.Abs("../../../fixtures")
		env.Setenv("FIXTURES", fixtures)
		env.Setenv("DB", db)
		return err
	}})
}

func TestSQLite(t *testing.T) {
	runScripts(t, "db", "testdata/tour.txtar", "testdata/folder.txtar", "testdata/usage.txtar")
}

func TestPostgreSQL(t *testing.T) {
	runScripts(t, pgtest.Start(t).NewDatabase(t), "testdata/tour.txtar")
}
