package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/frontend"
)

// scriptFlags are those that front ends add, such as --sql, to show each run as commands for the real system.
type scriptFlags []scriptFlag

type scriptFlag struct {
	frontend.Script
	given *bool
}

func (f *scriptFlags) register(cmd *cobra.Command, frontends frontend.Registry) {
	for _, script := range frontends.Describe().Scripts {
		*f = append(*f, scriptFlag{script, cmd.Flags().Bool(script.Flag, false, script.Usage)})
	}
}

// wording is the document's own, with statements if they were asked for.
func (f scriptFlags) wording(doc *frontend.Document) (frontend.Wording, error) {
	var wording frontend.Wording = doc.Language
	for _, flag := range f {
		if !*flag.given {
			continue
		}
		if wording = doc.Scripts[flag.Flag]; wording == nil {
			return nil, fmt.Errorf("%s: --%s needs %s", doc.Name, flag.Flag, flag.Needs)
		}
	}
	return wording, nil
}
