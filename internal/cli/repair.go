package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/repair"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

type repairer struct {
	analysisFlags
	only   frontend.Selection
	bounds repair.Options
}

func repairCommand(frontends frontend.Registry) *cobra.Command {
	var r repairer
	cmd := &cobra.Command{
		Use:   "repair FILE",
		Short: "Find the smallest sets of rules whose removal mends a policy",
		Long: `Find the smallest sets of rules whose removal makes the violated never and always
properties hold, while the possible ones keep holding. Each is checked again from scratch,
and none contains another. Where no removal mends them all, mend those that go together and
name the conflict of each other. Also propose single edits: removing a starting role, adding
an exclusive pair, or adding one negative precondition. The file is not changed.

Exit codes: 0 when removing rules mends everything or nothing needs it, 1 when it cannot,
3 when a limit stopped the search before it had a repair.`,
		Example: `  rolereach repair fixtures/clinic.policy
  rolereach repair fixtures/clinic.policy --max-repairs 1 --format json`,
		Args: files(frontends, 1, 1),
		RunE: r.run,
	}
	r.register(cmd, frontends, "search")
	r.report.register(cmd, "results", report.Text, report.JSON, report.HTML, report.Markdown)
	registerSelection(cmd, &r.only)
	cmd.Flags().IntVar(&r.bounds.Most, "max-repairs", 5, "show at most `N` repairs, and as many single edits for each property; 0 for no bound")
	cmd.Flags().IntVar(&r.bounds.Effort, "effort", 100, "after the first repair, check about `N` more sets of rules, and as many edits for each property; 0 for no bound")
	return cmd
}

func (r *repairer) run(cmd *cobra.Command, names []string) error {
	if r.bounds.Most < 0 || r.bounds.Effort < 0 {
		return usage.Error(cmd, errors.New("--max-repairs and --effort cannot be negative"))
	}
	out, err := r.begin(cmd)
	if err != nil {
		return err
	}
	r.limits.favorSpeed()
	found := &report.Repairs{File: r.input.shown(names[0])}
	err = r.find(cmd, names[0], found)
	if stopped, isStopped := errors.AsType[*stoppedError](err); isStopped {
		found.Report = &repair.Report{Outcome: repair.Unknown, Stopped: stopped.Error()}
	} else if err != nil {
		return err
	}
	code := codeFor(found.Outcome == repair.AtTheStart || found.Outcome == repair.Conflicting, found.Outcome == repair.Unknown)
	return finish(out, code, found)
}

func (r *repairer) find(cmd *cobra.Command, name string, found *report.Repairs) error {
	ctx, stop := r.limits.start(cmd.Context())
	defer stop()
	in, err := r.input.loadQuestions(ctx, cmd, name)
	if err != nil {
		return err
	}
	if err := r.only.Apply(in); err != nil {
		return err
	}
	defer showProgress(cmd, "repairing "+in.Name)()
	found.Document, r.bounds.Options, r.bounds.Amendments = in, r.search.Options, in.Amendments
	if in.Translation != nil {
		r.bounds.IsCommon = func(role string) bool {
			_, common := in.Translation.Assignment(role)
			return common
		}
	}
	check := func(ctx context.Context, p *policy.Policy, options analysis.Options) ([]analysis.Result, error) {
		return analysis.Check(ctx, p, options.For(in))
	}
	found.Report, err = promptly(ctx, searchGrace, func() (*repair.Report, error) { return repair.Find(ctx, in.Policy, check, r.bounds) })
	if err != nil {
		return fmt.Errorf("%s: %w", in.Name, err)
	}
	return nil
}
