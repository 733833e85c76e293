// Package graphcmd is the graph command and its subcommands.
package graphcmd

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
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
			return usageError(cmd, "choose apply, can, closure or export")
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
			return usageError(cmd, "usage: "+cmd.UseLine())
		}
		return nil
	}
}

func usageError(cmd *cobra.Command, message string) error {
	return fmt.Errorf("%s (see %s --help)", message, cmd.CommandPath())
}

// word is a flag that takes one of a few words.
type word struct {
	value   string
	allowed []string
}

func (w *word) register(cmd *cobra.Command, name, usage string) {
	cmd.Flags().Var(w, name, usage+": "+strings.Join(w.allowed, ", "))
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(w.allowed, cobra.ShellCompDirectiveNoFileComp))
}

func (w *word) Set(text string) error {
	if w.value = strings.ToLower(text); !slices.Contains(w.allowed, w.value) {
		return errors.New("choose from " + strings.Join(w.allowed, ", "))
	}
	return nil
}

func (w *word) String() string { return w.value }

func (*word) Type() string { return "name" }
