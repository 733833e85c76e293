package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/support/atomicfile"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// evidenceFlags are --certificate and --reuse.
type evidenceFlags struct {
	output, earlier string
}

func (f *evidenceFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.output, "certificate", "", "write a trace or a proof for each decided property to this `file`")
	cmd.Flags().StringVar(&f.earlier, "reuse", "", "start from the evidence in this certificate `file`, as far as it still holds")
}

// validate refuses before the search what would fail after it.
func (f *evidenceFlags) validate(cmd *cobra.Command, names []string) error {
	switch err := rejectEmpty(cmd, "certificate", "reuse"); {
	case err != nil || *f == evidenceFlags{}:
		return err
	case len(names) > 1:
		return usage.Error(cmd, errors.New("a certificate covers one policy, so give one FILE with --certificate or --reuse"))
	case f.earlier == usage.Standard && names[0] == usage.Standard:
		return errStdinTwice
	case f.output == usage.Standard:
		return usage.Error(cmd, errors.New("--certificate needs a file, since the results go to standard output"))
	case f.output == "":
		return nil
	}
	if _, err := os.Stat(filepath.Dir(f.output)); err != nil {
		return fmt.Errorf("cannot write %s: %w", f.output, errors.Unwrap(err))
	}
	return spareInputs(cmd, f.output, names...)
}

// readEarlier gives nil, with a warning, for a file that is of no use.
func (f *evidenceFlags) readEarlier(ctx context.Context, cmd *cobra.Command) *certificate.Certificate {
	if f.earlier == "" {
		return nil
	}
	earlier, err := readCertificate(ctx, cmd, f.earlier)
	if err != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "rolereach: warning: nothing is reused: %s\n", printable.String(err.Error()))
	}
	return earlier
}

func (f *evidenceFlags) warnOfStale(cmd *cobra.Command, outcome *certify.Outcome) {
	var warnings []source.Warning
	for i, rejection := range outcome.Stale {
		if rejection != nil {
			message := fmt.Sprintf("%q is decided again: %s", outcome.Results[i].Property.Name, rejection.Reason)
			warnings = append(warnings, source.Warning{Position: policy.Position{File: f.earlier}, Message: message})
		}
	}
	warn(cmd, warnings...)
}

func (f *evidenceFlags) write(p *policy.Policy, flags certificate.Overrides, outcome *certify.Outcome) error {
	if f.output == "" {
		return nil
	}
	c := certificate.New(p, outcome.Claims())
	c.Overrides = flags
	return atomicfile.Write(f.output, c.Write)
}

func readCertificate(ctx context.Context, cmd *cobra.Command, name string) (*certificate.Certificate, error) {
	c, err := promptly(ctx, 0, func() (*certificate.Certificate, error) {
		file, err := usage.Open(cmd, name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		return certificate.Read(name, file)
	})
	if err == nil {
		warn(cmd, c.Warnings...)
	}
	return c, err
}

// addExplanations puts each before what the language says with every result.
func addExplanations(r *report.Report, explanations [][]string) *report.Report {
	for i, lines := range explanations {
		r.Results[i].Explanation = append(lines, r.Results[i].Explanation...)
	}
	return r
}
