package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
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
	out.Fail(failureOf(file, err))
}

func failureOf(file string, err error) report.Failure {
	if located, found := errors.AsType[*source.Error](err); found && located.Position.File != "" {
		return report.Failure{Position: located.Position, Message: err.Error()}
	}
	return report.Failure{Position: policy.Position{File: file}, Message: err.Error()}
}

// reportFailure puts an error that ended a command into a format that is one document, which would otherwise be missing.
// A command that has written its document returns an error with nothing to say.
func reportFailure(cmd *cobra.Command, err error) {
	flag := cmd.Flag("format")
	if err == nil || err.Error() == "" || errors.Is(err, report.ErrWrite) || flag == nil || !report.Format(flag.Value.String()).IsWhole() {
		return
	}
	flags := reportFlags{format: report.Format(flag.Value.String())}
	if out, unknown := flags.open(cmd); unknown == nil {
		out.Fail(failureOf(blamedFile(cmd), err))
		complain(cmd, out.Close())
	}
}

// blamedFile is the FILE for an error that has no position: the new one of two, and otherwise the first.
func blamedFile(cmd *cobra.Command) string {
	name := cmd.Flags().Arg(0)
	if cmd.Name() == "diff" {
		name = cmd.Flags().Arg(1)
	}
	if isPostgresURL(name) {
		return "" // it may hold a password
	}
	stdinName, _ := cmd.Flags().GetString("stdin-name")
	return (&inputFlags{stdinName: stdinName}).shown(name)
}

// finish writes the last documents and ends the output, and gives the command's error for an exit code.
func finish(out *report.Writer, code exit.Code, documents ...report.Document) error {
	for _, d := range documents {
		if err := out.Write(d); err != nil {
			return err
		}
	}
	return cmp.Or(out.Close(), exit.With(code, nil))
}
