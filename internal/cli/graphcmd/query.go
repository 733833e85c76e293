package graphcmd

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/rolegraph"
	"github.com/rolereach/rolereach/internal/rolegraph/script"
)

func canCommand(db *location) *cobra.Command {
	return &cobra.Command{
		Use:   "can --db DB ROLE OTHER",
		Short: "Say whether one role can access another",
		Long: `Say whether one role can access another. Each is named domain/role.

Exit codes: 0 yes, 1 no, 2 there is no such role or database.`,
		Example: "  rolereach graph can --db agency service/advisor north/tutor",
		Args:    db.withArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			can, err := rolegraph.Can(cmd.Context(), string(*db), args[0], args[1])
			if err != nil {
				return err
			}
			answer, code := "no", exit.Violated
			if can {
				answer, code = "yes", exit.OK
			}
			if _, err := fmt.Fprintln(cmd.OutOrStdout(), answer); err != nil {
				return err
			}
			return exit.With(code, nil)
		},
	}
}

func closureCommand(db *location) *cobra.Command {
	format := "text"
	cmd := &cobra.Command{
		Use:     "closure --db DB",
		Short:   "List who can access whom, as the service provider sees it",
		Example: "  rolereach graph closure --db agency --format json",
		Args:    db.withArgs(0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			closure, err := rolegraph.ReadClosure(cmd.Context(), string(*db))
			if err != nil {
				return err
			}
			if format == "json" {
				return writeClosureJSON(cmd.OutOrStdout(), closure)
			}
			return writeClosureText(cmd.OutOrStdout(), closure)
		},
	}
	usage.Choice(cmd, &format, "format", "the form of the output", "text", "json")
	return cmd
}

func writeClosureJSON(w io.Writer, closure rolegraph.Closure) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(struct {
		Version int               `json:"version"`
		Pairs   []rolegraph.Pair  `json:"pairs"`
		Merged  map[string]string `json:"merged"`
	}{1, closure.Pairs, closure.Merged})
}

func writeClosureText(w io.Writer, closure rolegraph.Closure) error {
	out := bufio.NewWriter(w)
	for _, pair := range closure.Pairs {
		fmt.Fprintln(out, script.Quote(pair[0]), "->", script.Quote(pair[1]))
	}
	return out.Flush()
}

func exportCommand(db *location) *cobra.Command {
	to, all := "", false
	cmd := &cobra.Command{
		Use:     "export --db DB --to dot|policy",
		Short:   "Write the graph for Graphviz, or as the start of a policy",
		Example: "  rolereach graph export --db agency --to policy",
		Args:    db.withArgs(0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if to == "" {
				return usage.Error(cmd, errors.New("give --to dot or --to policy"))
			}
			scope := rolegraph.VisibleRoles
			if all {
				scope = rolegraph.AllRoles
			}
			snapshot, err := rolegraph.ReadSnapshot(cmd.Context(), string(*db), scope)
			if err != nil {
				return err
			}
			if to == "dot" {
				return snapshot.WriteDOT(cmd.OutOrStdout())
			}
			return snapshot.WritePolicy(cmd.OutOrStdout())
		},
	}
	usage.Choice(cmd, &to, "to", "the form to write", "dot", "policy")
	cmd.Flags().BoolVar(&all, "all", false, "include the hidden roles")
	return cmd
}
