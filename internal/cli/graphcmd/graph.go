// Package graphcmd is the graph command and its subcommands.
package graphcmd

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/usage"
)

// New returns the graph command. Its errors are for the caller to print, and carry the codes of package exit.
func New() *cobra.Command {
	graph := &cobra.Command{
		Use:   "graph",
		Short: "Keep multi-domain role graphs in SQL",
		Long: `Keep the role graphs of a service provider and its domains in SQLite or PostgreSQL.
Each domain has a store of its own, and hides the roles that no service role can access.`,
		Example: `  rolereach graph apply --db agency fixtures/agency.graph
  rolereach graph can --db agency service/advisor north/tutor`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return usage.Error(cmd, errors.New("choose apply, can, closure or export"))
		},
	}
	var db location
	graph.PersistentFlags().StringVar((*string)(&db), "db", "", "the `database`: a folder of SQLite files, or a postgres:// URL (required)")
	graph.AddCommand(applyCommand(&db), canCommand(&db), closureCommand(&db), exportCommand(&db))
	return graph
}

// location is the --db flag. It may hold a password, so no message repeats it, or a stray argument.
type location string

// withArgs accepts a command line that has --db and so many arguments.
func (db *location) withArgs(count int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != count || *db == "" {
			return usage.Error(cmd, errors.New("usage: "+cmd.UseLine()))
		}
		return nil
	}
}
