package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/support/memory"
	"github.com/rolereach/rolereach/policy"
)

// shrinkTime is how long a faulty input is made smaller for.
const shrinkTime = time.Minute

type crosschecker struct {
	contenders func() []*crosscheck.Contender
	input      inputFlags
	limits     limitFlags
	format     report.Format
	random     int
	seed       uint64
	folder     string
}

func crosscheckCommand(frontends frontend.Registry) *cobra.Command {
	return crosscheckAmong(frontends, crosscheck.Contenders)
}

func crosscheckAmong(frontends frontend.Registry, contenders func() []*crosscheck.Contender) *cobra.Command {
	c := crosschecker{contenders: contenders, limits: limitFlags{duration(10 * time.Second), 2 * memory.GiB}, format: report.Text}
	cmd := &cobra.Command{
		Use:   "crosscheck FILE [CHANGES]",
		Short: "Run every engine that applies, and compare the answers",
		Long: `Put each property to every engine and solver, at the start and after each change. Replay
their runs, check their proofs and compare their verdicts. --random makes its own inputs.

The exit code is 0 when they agree, whatever the verdict, and 3 when fewer than two engines
decided a question. On a disagreement or a failed check it is 4, and the input is shrunk
to a small file. The limits apply to each engine in turn, and 0 lifts them.`,
		Example: `  rolereach crosscheck fixtures/bank.arbac
  rolereach crosscheck fixtures/clinic.policy fixtures/clinic.changes --format json
  rolereach crosscheck --random 20 --seed 7`,
		Args: files(frontends, 0, 2),
		RunE: c.run,
	}
	c.input.register(cmd, frontends)
	c.limits.register(cmd, "single engine")
	usage.Choice(cmd, &c.format, "format", "how to write the results", report.Text, report.JSON)
	cmd.Flags().IntVar(&c.random, "random", 0, "check `N` small random inputs in place of a file")
	cmd.Flags().Uint64Var(&c.seed, "seed", 1, "the `number` of the first random input; the others count on from it")
	cmd.Flags().StringVar(&c.folder, "out", ".", "the `folder` for a shrunk input")
	return cmd
}

func (c *crosschecker) validate(cmd *cobra.Command, args []string) error {
	switch random := cmd.Flags().Changed("random"); {
	case random == (len(args) > 0):
		return errors.New("give either a FILE or --random N")
	case random && c.random < 1:
		return errors.New("--random must be at least 1")
	case random:
		return onlyFlags(cmd, "--random", "random", "seed", "out", "format", "timeout", "max-memory")
	case cmd.Flags().Changed("seed"):
		return errors.New("--seed goes with --random")
	}
	return nil
}

func (c *crosschecker) run(cmd *cobra.Command, args []string) error {
	if err := c.validate(cmd, args); err != nil {
		return usage.Error(cmd, err)
	}
	panel, summary := crosscheck.Panel{Contenders: c.contenders(), Limit: c.limits.start}, crosscheck.Summary{Brief: c.random > 0}
	last, err := c.check(cmd, panel, &summary, args)
	if err != nil && cmd.Context().Err() != nil {
		return &stoppedError{context.Cause(cmd.Context())}
	} else if err != nil {
		return err
	}
	if summary.Status() == crosscheck.Faulty {
		summary.Shrunk, err = c.shrink(cmd, panel, last)
		complain(cmd, err)
	}
	write := summary.WriteText
	if c.format == report.JSON {
		write = summary.WriteJSON
	}
	code := [...]exit.Code{crosscheck.Agreed: exit.OK, crosscheck.Unconfirmed: exit.Unknown, crosscheck.Faulty: exit.SelfCheck}[summary.Status()]
	if err := write(cmd.OutOrStdout()); err != nil {
		return exit.With(worse(code, exit.BadInput), err)
	}
	return exit.With(code, nil)
}

// checkRandom stops at the first faulty input, and returns it.
func (c *crosschecker) checkRandom(cmd *cobra.Command, panel crosscheck.Panel, summary *crosscheck.Summary) (crosscheck.Checked, error) {
	defer showProgress(cmd, fmt.Sprintf("checking %d random inputs", c.random))()
	for checked, err := range panel.RunRandom(cmd.Context(), c.seed, c.random) {
		if summary.Add(checked.Questions); err != nil || summary.Status() == crosscheck.Faulty {
			return checked, err
		}
	}
	return crosscheck.Checked{}, nil
}

func (c *crosschecker) check(cmd *cobra.Command, panel crosscheck.Panel, summary *crosscheck.Summary, names []string) (crosscheck.Checked, error) {
	if len(names) == 0 {
		return c.checkRandom(cmd, panel, summary)
	}
	in, err := c.input.loadQuestions(cmd.Context(), cmd, names[0])
	if err != nil {
		return crosscheck.Checked{}, err
	}
	checked := crosscheck.Checked{Case: &crosscheck.Case{Document: *in}}
	if len(names) > 1 {
		if checked.Case.Steps, err = c.readSteps(cmd, in, names[1]); err != nil {
			return checked, err
		}
	}
	panel.Asking = func(contender *crosscheck.Contender) func() { return showProgress(cmd, "asking "+contender.Name) }
	checked.Questions, err = panel.Run(cmd.Context(), checked.Case)
	summary.Add(checked.Questions)
	return checked, err
}

// readSteps reads all the changes first, since every engine needs them. They are tried on a session that is never asked.
func (c *crosschecker) readSteps(cmd *cobra.Command, in *frontend.Document, name string) ([]crosscheck.Step, error) {
	feed, err := openFeed(cmd, name, c.input.Encoding)
	if err != nil {
		return nil, err
	}
	defer feed.close()
	session, err := analysis.NewSession(in.Policy, analysis.Options{FromScratch: true})
	if err != nil {
		return nil, err
	}
	defer session.Close()
	var steps []crosscheck.Step
	parse := in.Language.ChangeParser(in.Policy, name)
	keep := func(number int, line string) ([]policy.Change, []source.Warning, error) {
		changes, warnings, err := parse(number, line)
		if len(changes) > 0 {
			steps = append(steps, crosscheck.Step{Text: strings.TrimSpace(line), Changes: changes})
		}
		return changes, warnings, err
	}
	for {
		line, err := feed.next(cmd.Context())
		if errors.Is(err, io.EOF) {
			return steps, nil
		} else if err != nil {
			return nil, err
		}
		_, warnings, err := session.ApplyLine(keep, policy.Position{File: name, Line: int32(line.Number)}, line.Text)
		if warn(cmd, append(line.Warnings, warnings...)...); err != nil {
			return nil, err
		}
	}
}

func (c *crosschecker) shrink(cmd *cobra.Command, panel crosscheck.Panel, faulty crosscheck.Checked) ([]string, error) {
	defer showProgress(cmd, "shrinking "+faulty.Case.Name)()
	ctx, cancel := context.WithTimeout(cmd.Context(), shrinkTime)
	defer cancel()
	small := panel.Shrink(ctx, faulty)
	if small == nil {
		return nil, errors.New("the fault did not show again in a copy of the input, so that was not shrunk")
	}
	return small.Save(c.folder)
}
