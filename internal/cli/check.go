package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/report"
)

type checker struct {
	analysisFlags
	evidence evidenceFlags
	scripts  scriptFlags
	only     frontend.Selection

	all          bool
	baselineName string
	baseline     *report.Baseline
	several      bool // files are checked, or a folder
}

func checkCommand(frontends frontend.Registry) *cobra.Command {
	var c checker
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Decide every property of each policy",
		Long: `Decide every property of each policy. Where a goal can be reached, show who gives or
takes which role, and by which rule. A FILE of - is standard input, and a folder stands
for the policies in it. A bad file does not stop the others.

With --all, each violated property about anyone names all its violators. Keep that report,
as JSON, and --baseline then fails only on a property and a user that it does not list.` + c.search.help(),
		Example: `  rolereach check fixtures/clinic.policy
  rolereach check fixtures/clinic.policy --goal Doctor,Pharmacist --trust ann
  rolereach check fixtures/clinic.policy --all --shortest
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
	registerSelection(cmd, &c.only)
	c.search.registerShortest(cmd)
	cmd.Flags().BoolVar(&c.all, "all", false, "name every violator of each never or always about anyone")
	cmd.Flags().StringVar(&c.baselineName, "baseline", "", "accept the violators in this `report`, the JSON of an earlier check --all")
	return cmd
}

func (c *checker) run(cmd *cobra.Command, names []string) error {
	out, err := c.begin(cmd)
	if err != nil {
		return err
	}
	given := names
	if names, err = c.input.expand(given); err != nil {
		return err
	}
	if err := cmp.Or(c.evidence.validate(cmd, names), c.readBaseline(cmd)); err != nil {
		return err
	}
	c.limits.favorSpeed()
	code := exit.OK
	c.several = len(names) > 1 || names[0] != given[0]
	for _, name := range names {
		r, err := c.checkFile(cmd, name)
		if err != nil {
			fail(cmd, out, c.input.shown(name), err)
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
	if err := c.only.Missing("the set of files"); err != nil && c.several {
		fail(cmd, out, c.input.shown(names[0]), err)
		code = worse(code, exit.BadInput)
	}
	return finish(out, code)
}

func (c *checker) readBaseline(cmd *cobra.Command) error {
	if err := rejectEmpty(cmd, "baseline"); err != nil || c.baselineName == "" {
		return err
	}
	file, err := usage.Open(cmd, c.baselineName)
	if err != nil {
		return err
	}
	defer file.Close()
	c.all = true
	c.baseline, err = report.ReadBaseline(c.baselineName, file)
	return err
}

// checkFile gives both a report and an error when only the certificate could not be written,
// and neither for one of several files that has none of the properties asked for.
func (c *checker) checkFile(cmd *cobra.Command, name string) (*report.Report, error) {
	ctx, stop := c.limits.start(cmd.Context())
	defer stop()
	in, err := c.input.loadQuestions(ctx, cmd, name)
	if stopped, found := errors.AsType[*stoppedError](err); found {
		return report.Unread(c.input.shown(name), stopped.Error()), nil
	} else if err != nil {
		return nil, err
	}
	if err := c.only.Apply(in); err != nil && !c.several {
		return nil, err
	} else if len(in.Policy.Properties) == 0 {
		return nil, nil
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
	r := addExplanations(report.New(in.Name, outcome.Results, wording), outcome.Explanations)
	if c.search.shortest {
		r.NoteLongRuns()
	}
	if err := c.addViolators(ctx, cmd, in, outcome.Results, r, wording); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	return r, c.evidence.write(in.Policy, c.input.flags(), outcome)
}

// addViolators names them all if that was asked for, and compares them with the baseline if there is one.
func (c *checker) addViolators(ctx context.Context, cmd *cobra.Command, in *frontend.Document, results []analysis.Result, r *report.Report, wording frontend.Wording) error {
	if !c.all {
		return nil
	}
	defer showProgress(cmd, "finding the violators in "+in.Name)()
	found, err := promptly(ctx, searchGrace, func() ([][]access.Group, error) { return access.Violators(ctx, in, results, c.search.Options) })
	if stopped, late := errors.AsType[*stoppedError](err); late {
		found = access.OnlyWitnesses(results, stopped.Error())
	} else if err != nil {
		return err
	}
	if err := r.SetViolators(found, wording); err != nil || c.baseline == nil {
		return err
	}
	warnings, err := c.baseline.Judge(r, report.Scope{SeveralFiles: c.several, SomeProperties: len(c.only.Names)+len(c.input.Goal) > 0, User: c.input.User})
	warn(cmd, warnings...)
	return err
}
