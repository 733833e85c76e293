package graphcmd

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/rolegraph"
	"github.com/rolereach/rolereach/internal/rolegraph/script"
	"github.com/rolereach/rolereach/policy"
)

func applyCommand(db *location) *cobra.Command {
	var encoding string
	cmd := &cobra.Command{
		Use:   "apply --db DB SCRIPT",
		Short: "Run a script of updates as one transaction",
		Long: `Run a script of updates as one transaction, and make the database if it is missing.
SCRIPT may be - for standard input.

Exit codes: 0 applied, 1 an update was refused, 2 the script or the database cannot be read.`,
		Example: "  rolereach graph apply --db agency fixtures/agency.graph",
		Args:    db.withArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			updates, err := readScript(cmd, args[0], encoding)
			if err != nil {
				return err
			}
			return apply(cmd, *db, updates)
		},
	}
	cmd.Flags().StringVar(&encoding, "encoding", "", "the `name` of the script's text encoding, such as shift_jis (default detected)")
	return cmd
}

func readScript(cmd *cobra.Command, name, encoding string) ([]script.Update, error) {
	input, err := usage.Open(cmd, name)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	updates, warnings, err := script.Read(name, input, encoding)
	if err == nil && len(updates) == 0 {
		warnings = append(warnings, source.Warning{Position: policy.Position{File: name}, Message: "the script has no updates"})
	}
	usage.Warn(cmd, warnings)
	return updates, err
}

func apply(cmd *cobra.Command, db location, updates []script.Update) error {
	warnings, err := rolegraph.Apply(cmd.Context(), string(db), updates)
	usage.Warn(cmd, warnings)
	if _, refused := errors.AsType[*rolegraph.Refusal](err); refused {
		return exit.With(exit.Violated, fmt.Errorf("%w (nothing was applied)", err))
	}
	if err != nil {
		return err
	}
	noun := "updates"
	if len(updates) == 1 {
		noun = "update"
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "applied", len(updates), noun)
	return err
}
