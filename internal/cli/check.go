package cli

import (
	"cmp"
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/report"
)

type checker struct {
	analysisFlags
	evidence evidenceFlags
	scripts  scriptFlags
}

func checkCommand(frontends frontend.Registry) *cobra.Command {
	var c checker
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Decide every property of each policy",
		Long: `Decide every property of each policy. Where a goal can be reached, show who gives or
takes which role, and by which rule. A FILE of - is standard input. A bad file does
not stop the others.` + c.search.help(),
		Example: `  rolereach check fixtures/clinic.policy
  rolereach check fixtures/clinic.policy --goal Doctor,Pharmacist --trust ann
  rolereach check fixtures/library.txt --explain --certificate library.cert.json
  rolereach check fixtures/bank.arbac fixtures/clinic.policy --format sarif --timeout 30s`,
		Args: files(frontends, 1, math.MaxInt),
		RunE: c.run,
	}
	c.register(cmd, frontends, "file")
	c.report.register(cmd, "results", report.Formats()...)
	c.report.registerExplain(cmd)
	c.evidence.register(cmd)
	c.scripts.register(cmd, frontends)
	return cmd
}

func (c *checker) run(cmd *cobra.Command, names []string) error {
	out, err := c.begin(cmd)
	if err != nil {
		return err
	}
	if err := c.evidence.validate(cmd, names); err != nil {
		return err
	}
	c.limits.favorSpeed()
	code := exit.OK
	for _, name := range names {
		r, err := c.checkFile(cmd, name)
		if err != nil {
			fail(cmd, out, name, err)
			code = worse(code, codeOf(err))
		}
		if r == nil {
			continue
		}
		if err := out.Write(r); err != nil {
			return err
		}
		code = worse(code, judge(r))
	}
	return cmp.Or(out.Close(), exit.With(code, nil))
}

// checkFile gives both a report and an error when only the certificate could not be written.
func (c *checker) checkFile(cmd *cobra.Command, name string) (*report.Report, error) {
	ctx, stop := c.limits.start(cmd.Context())
	defer stop()
	in, err := c.input.loadQuestions(ctx, cmd, name)
	if stopped, found := errors.AsType[*stoppedError](err); found {
		return report.Unread(name, stopped.Error()), nil
	} else if err != nil {
		return nil, err
	}
	wording, err := c.scripts.wording(in)
	if err != nil {
		return nil, err
	}
	options := certify.Options{Options: c.search.Options, Earlier: c.evidence.readEarlier(ctx, cmd), Explain: c.report.options.Explained}
	options.Prove = c.evidence.output != ""
	outcome, err := decide(ctx, cmd, in, options)
	if err != nil {
		return nil, err
	}
	c.evidence.warnOfStale(cmd, outcome)
	return addExplanations(report.New(in.Name, outcome.Results, wording), outcome.Explanations), c.evidence.write(in.Policy, c.input.flags(), outcome)
}
