package cli

import (
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/exit"
	"github.com/rolereach/rolereach/internal/report"
)

type checker struct {
	input  inputFlags
	search searchFlags
	limits limitFlags
	report reportFlags
}

func checkCommand() *cobra.Command {
	var c checker
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Decide every property of each policy",
		Long: `Decide every property of each policy. Where a goal can be reached, show who gives or
takes which role, and by which rule. A FILE of - is standard input. A bad file does
not stop the others.` + c.search.help(),
		Example: `  rolereach check fixtures/clinic.policy
  rolereach check fixtures/clinic.policy --goal Doctor,Pharmacist --trust ann
  rolereach check fixtures/bank.arbac fixtures/clinic.policy --format sarif --timeout 30s`,
		Args: files(1, math.MaxInt),
		RunE: c.run,
	}
	c.input.register(cmd)
	c.search.register(cmd)
	c.limits.register(cmd, "file")
	c.report.register(cmd)
	return cmd
}

func (c *checker) run(cmd *cobra.Command, names []string) error {
	if err := c.search.validate(cmd); err != nil {
		return err
	}
	out, err := c.report.open(cmd)
	if err != nil {
		return err
	}
	c.limits.favorSpeed()
	code := exit.OK
	for _, name := range names {
		r, err := c.checkFile(cmd, name)
		if err != nil {
			fail(cmd, out, name, err)
			code = worse(code, codeOf(err))
			continue
		}
		if err := out.Write(r); err != nil {
			return err
		}
		code = worse(code, judge(r))
	}
	if err := out.Close(); err != nil {
		return err
	}
	return exit.With(code, nil)
}

func (c *checker) checkFile(cmd *cobra.Command, name string) (*report.Report, error) {
	ctx, stop := c.limits.start(cmd.Context())
	defer stop()
	in, err := c.input.loadQuestions(ctx, cmd, name)
	if stopped, found := errors.AsType[*stoppedError](err); found {
		return report.Unread(name, stopped.Error()), nil
	} else if err != nil {
		return nil, err
	}
	results, err := decide(ctx, cmd, in, c.search.Options)
	if err != nil {
		return nil, err
	}
	return report.New(name, results, in.Language), nil
}
