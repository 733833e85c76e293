package cli

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/report"
)

type linter struct {
	analysisFlags
}

func lintCommand(frontends frontend.Registry) *cobra.Command {
	var l linter
	cmd := &cobra.Command{
		Use:   "lint FILE...",
		Short: "Find the rules, roles and properties that do nothing",
		Long: `Find rules that can never fire or change anything, rules that another makes redundant,
roles that nobody can get, and properties that hold vacuously. Every finding is exact.
The exit code is 1 when there is one, and otherwise 3 when a limit left a question undecided.
A folder stands for the policies in it, and a bad file does not stop the others.

In an .abac file it finds the rules that do nothing, and the values and groups that nobody can get.`,
		Example: `  rolereach lint fixtures/clinic.policy
  rolereach lint fixtures/bank.arbac --format sarif`,
		Args: files(frontends, 1, math.MaxInt),
		RunE: l.run,
	}
	l.register(cmd, frontends, "file")
	l.report.register(cmd, "findings", report.Formats()...)
	return cmd
}

func (l *linter) run(cmd *cobra.Command, args []string) error {
	out, err := l.begin(cmd)
	if err != nil {
		return err
	}
	if args, err = l.input.expand(args); err != nil {
		return err
	}
	code := exit.OK
	for _, name := range args {
		found, err := l.lintFile(cmd, name)
		if err != nil {
			fail(cmd, out, l.input.shown(name), err)
			code = worse(code, codeOf(err))
			continue
		}
		if err := out.Write(found); err != nil {
			return err
		}
		code = worse(code, codeFor(len(found.Findings) > 0, len(found.Undecided) > 0))
	}
	return finish(out, code)
}

func (l *linter) lintFile(cmd *cobra.Command, name string) (report.Findings, error) {
	ctx, stop := l.limits.start(cmd.Context())
	defer stop()
	in, err := l.input.loadSomething(ctx, cmd, name)
	if err != nil {
		return report.Findings{}, err
	}
	defer showProgress(cmd, "linting "+in.Name)()
	found, err := promptly(ctx, searchGrace, func() (*lint.Report, error) { return lint.Document(ctx, in, l.search.Options) })
	if err != nil {
		return report.Findings{}, fmt.Errorf("%s: %w", in.Name, err)
	}
	return report.Findings{File: in.Name, Report: found}, nil
}
