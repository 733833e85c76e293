package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

type differ struct {
	analysisFlags
}

func diffCommand(frontends frontend.Registry) *cobra.Command {
	var d differ
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show what a new policy makes reachable or unreachable, and why",
		Long: `Show each property whose verdict changed, and each role, permission or attribute value
that somebody can newly obtain or no longer obtain, with a run and the changes it uses.
Everything is matched by name, so all that a new user can obtain is new access. An empty
OLD stands for a file that did not exist. One of the two may be -, for standard input.

Exit codes: 1 for new access or a newly violated property, 3 when there is neither but
something is unknown, and otherwise 0, even when access is lost.`,
		Example: `  rolereach diff fixtures/clinic.policy fixtures/clinic-proposed.policy
  rolereach diff fixtures/clinic.policy fixtures/clinic-proposed.policy --format sarif --timeout 5m`,
		Args: files(frontends, 2, 2),
		RunE: d.run,
	}
	d.register(cmd, frontends, "comparison")
	d.report.register(cmd, "results", report.Formats()...)
	return cmd
}

func (d *differ) run(cmd *cobra.Command, names []string) error {
	out, err := d.begin(cmd)
	if err != nil {
		return err
	}
	d.limits.favorSpeed()
	found, err := d.compare(cmd, names[0], names[1])
	if err != nil {
		out.Fail(report.Failure{File: names[1], Message: err.Error()})
		return errors.Join(err, out.Close())
	}
	return cmp.Or(out.WriteDiff(found), exit.With(codeFor(found.Has(diff.NewAccess) || found.Has(diff.Properties), found.Undecided(diff.NewAccess) || found.Undecided(diff.Properties)), nil))
}

func (d *differ) compare(cmd *cobra.Command, oldName, newName string) (*report.Diff, error) {
	ctx, stop := d.limits.start(cmd.Context())
	defer stop()
	after, err := d.input.load(ctx, cmd, newName)
	if err != nil {
		return nil, err
	}
	before, err := promptly(ctx, 0, func() (*frontend.Document, error) { return d.readOld(ctx, cmd, oldName) })
	if err != nil {
		return nil, err
	}
	warn(cmd, before.Warnings...)
	defer showProgress(cmd, "comparing "+oldName+" with "+newName)()
	found, err := promptly(ctx, searchGrace, func() (*diff.Report, error) {
		return diff.Compare(ctx, before, after, d.search.Options)
	})
	return &report.Diff{Report: found, Old: report.DiffFile{Name: before.Name, Wording: before.Language}, New: report.DiffFile{Name: after.Name, Wording: after.Language}}, err
}

// readOld allows for a file that is empty, or that lacks what the flags name. The new file has vouched for their spelling.
func (d *differ) readOld(ctx context.Context, cmd *cobra.Command, name string) (*frontend.Document, error) {
	ctx, done := context.WithCancel(ctx)
	defer done()
	in := d.input.input(ctx, cmd, name)
	if !d.input.frontends.RecognisesName(name) {
		if text, readable := in.Text(); readable && strings.TrimSpace(text) == "" {
			return syntax.FromPolicy(&policy.Policy{File: name})
		}
	}
	read := func(o frontend.Overrides) (*frontend.Document, error) { return d.input.frontends.Load(ctx, in, o) }
	if doc, err := read(d.input.Overrides); err == nil {
		return doc, nil
	}
	return readLeniently(read, d.input.Overrides)
}

// readLeniently leaves out the names that the policy does not have. If the goal cannot be asked of it, it has no properties.
func readLeniently(read func(frontend.Overrides) (*frontend.Document, error), options frontend.Overrides) (*frontend.Document, error) {
	var bare frontend.Overrides
	in, err := read(bare)
	if err != nil {
		return nil, err
	}
	options.Trust = usersOf(in.Policy, options.Trust)
	limitsAdmins := len(options.AdminRoles) > 0
	options.AdminRoles = slices.DeleteFunc(slices.Clone(options.AdminRoles), func(role string) bool {
		bare.AdminRoles = []string{role}
		_, err := read(bare)
		return err != nil
	})
	if in, err = read(options); err != nil {
		options.Goal, options.User = nil, ""
		if in, err = read(options); err != nil {
			return nil, err
		}
		in.Policy.Properties = nil
	}
	if limitsAdmins && len(options.AdminRoles) == 0 { // nobody acts, though an empty list has let everybody
		in.Policy = new(*in.Policy)
		in.Policy.Rules = nil
	}
	return in, nil
}

// usersOf keeps the names that are users of the policy, or of one of its properties.
func usersOf(p *policy.Policy, names []string) []string {
	known := slices.Clone(p.Users)
	for _, property := range p.Properties {
		known = append(known, property.Users...)
	}
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(known, func(u policy.User) bool { return u.Name == name || u.Name == strings.TrimSpace(name) })
	})
}
