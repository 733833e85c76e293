package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/support/printable"
)

const maxWarnings = 20

// reportFlags is --format, with the settings that a command may add flags for.
type reportFlags struct {
	format  report.Format
	options report.Options
}

// register adds --format. what names the output in the help, such as "results".
func (f *reportFlags) register(cmd *cobra.Command, what string, formats ...report.Format) {
	f.format = report.Text
	usage.Choice(cmd, &f.format, "format", "how to write the "+what, formats...)
}

func (f *reportFlags) registerExplain(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.options.Explained, "explain", false, "say why each unreachable goal is so, in the policy's own words")
}

// open starts the results on standard output.
func (f *reportFlags) open(cmd *cobra.Command) (*report.Writer, error) {
	f.options.Version = cmd.Root().Version
	f.options.Color = os.Getenv("TERM") != "" && os.Getenv("NO_COLOR") == "" && terminalWidth(cmd.OutOrStdout()) > 0
	return report.NewWriter(cmd.OutOrStdout(), f.format, f.options)
}

// spareInputs refuses an output that is one of the inputs, under whatever name.
func spareInputs(cmd *cobra.Command, output string, inputs ...string) error {
	target, _ := os.Stat(output) // what is not there is no input
	for _, name := range inputs {
		info, _ := os.Stat(name)
		if stdin, isFile := cmd.InOrStdin().(*os.File); isFile && name == usage.Standard {
			info, _ = stdin.Stat()
		}
		if os.SameFile(info, target) && target.Mode().IsRegular() {
			return fmt.Errorf("%s is an input, so it is not overwritten", output)
		}
	}
	return nil
}

// warn prints the first warnings, and counts the rest.
func warn(cmd *cobra.Command, warnings ...source.Warning) {
	usage.Warn(cmd, warnings[:min(len(warnings), maxWarnings)])
	if more := len(warnings) - maxWarnings; more > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "rolereach: further warnings not shown: %d\n", more)
	}
}

// complain prints an error, unless it has nothing to say.
func complain(cmd *cobra.Command, err error) {
	if err == nil {
		return
	}
	prefix := "rolereach: "
	for line := range strings.Lines(strings.TrimSpace(err.Error())) {
		fmt.Fprintln(cmd.ErrOrStderr(), prefix+printable.String(strings.ReplaceAll(strings.TrimSuffix(line, "\n"), "\t", "  ")))
		prefix = "  "
	}
}

// fail tells of an input that could not be checked, on standard error and in the results.
func fail(cmd *cobra.Command, out *report.Writer, file string, err error) {
	complain(cmd, err)
	out.Fail(report.Failure{File: file, Message: err.Error()})
}
