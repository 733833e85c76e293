package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis/load"
	"github.com/rolereach/rolereach/internal/frontend/postgres"
	"github.com/rolereach/rolereach/internal/report"
)

// sqlFlag is --sql.
type sqlFlag bool

func (f *sqlFlag) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar((*bool)(f), "sql", false, "show each run as SQL too; for a policy from import postgres")
}

// wording is the input's own, with statements if they were asked for.
func (f sqlFlag) wording(in *load.Input) (report.Wording, error) {
	if !f {
		return in.Language, nil
	}
	wording, imported := postgres.WithSQL(in.Policy, in.Language)
	if !imported {
		return nil, fmt.Errorf("%s: --sql needs a policy from rolereach import postgres", in.Name)
	}
	return wording, nil
}
