package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/support/printable"
)

type verifier struct {
	input  inputFlags
	limits limitFlags
	report reportFlags
	only   frontend.Selection
}

func verifyCommand(frontends frontend.Registry) *cobra.Command {
	var v verifier
	cmd := &cobra.Command{
		Use:   "verify FILE CERTIFICATE",
		Short: "Check saved evidence without searching",
		Long: `Check the evidence that check --certificate saved against the policy as it is written,
with no engine and no reduction. The exit code is 0 when every property's verdict is
proved, even a violation, and 1, with the obligation that fails, when one is not.
A file that is not a certificate is bad input.

A certificate records flags such as --goal and --trust. They apply only when none is
given here and the policy states no property, so it cannot change what the policy asks.`,
		Example: `  rolereach check fixtures/library.txt --certificate library.cert.json
  rolereach verify fixtures/library.txt library.cert.json`,
		Args: files(frontends, 2, 2),
		RunE: v.run,
	}
	v.input.register(cmd, frontends)
	v.limits.register(cmd, "certificate")
	v.report.register(cmd, "results", report.Text, report.JSON)
	registerSelection(cmd, &v.only)
	return cmd
}

func (v *verifier) run(cmd *cobra.Command, args []string) error {
	out, err := v.report.open(cmd)
	if err != nil {
		return err
	}
	v.limits.favorSpeed()
	ctx, stop := v.limits.start(cmd.Context())
	defer stop()
	in, c, err := v.input.loadCertified(ctx, cmd, args[0], args[1])
	if _, misfit := errors.AsType[*misfitError](err); misfit {
		return exit.With(exit.Violated, err)
	} else if err != nil {
		return err
	}
	if err := v.only.Apply(in); err != nil {
		return err
	}
	stopProgress := showProgress(cmd, "verifying "+args[1])
	outcomes, err := promptly(ctx, 0, func() (certificate.Report, error) { return certificate.Verify(ctx, in.Policy, c) })
	stopProgress()
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("%s is not verified: %w", args[1], &stoppedError{context.Cause(ctx)})
	} else if err != nil {
		return err
	}
	verification := report.Verification{
		File: in.Name, Certificate: args[1], Overrides: v.input.flags(), Adopted: v.input.adopted,
		Properties: len(in.Policy.Properties), Outcomes: outcomes,
	}
	return finish(out, codeFor(!outcomes.Proved(), false), &verification)
}

// loadCertified reads a policy with a certificate for it, and warns when that was made for another question.
func (f *inputFlags) loadCertified(ctx context.Context, cmd *cobra.Command, file, certificateFile string) (*frontend.Document, *certificate.Certificate, error) {
	c, err := readCertificate(ctx, cmd, certificateFile)
	if err != nil {
		return nil, nil, err
	}
	f.recorded = c.Overrides
	in, err := f.loadQuestions(ctx, cmd, file)
	if err != nil {
		return nil, nil, err
	}
	if recorded := c.Overrides.String(); recorded != "" && recorded != f.flags().String() {
		message := fmt.Sprintf("%s was made with %s; to judge it by that question, give the same here", certificateFile, recorded)
		fmt.Fprintln(cmd.ErrOrStderr(), "rolereach: warning:", printable.String(message))
	}
	return in, c, nil
}
