package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

type differ struct {
	analysisFlags
	failOn []string
	strict bool
}

func diffCommand(frontends frontend.Registry) *cobra.Command {
	var d differ
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Show what a new policy makes reachable or unreachable, and why",
		Long: `Show what a change does, each finding with a run and the differences that it uses. Everything is
matched by name, so all that a new user can obtain is new access. An empty OLD stands for a file
that did not exist; an empty NEW is an error. One of the two may be -, for standard input.

Kinds of finding, all of which are always shown:
  access      somebody can newly obtain a role, permission or attribute value
  properties  a property of NEW is newly violated
  violators   a property that was violated before has a new violator
  guards      NEW breaks a property that held in OLD, and has dropped or edited it
  shortcuts   somebody now holds, or can obtain alone, what took another user's action

Exit codes: 1 for a finding of a kind that fails, 3 when there is none but something of such a
kind is unknown, and otherwise 0, even when access is lost.`,
		Example: `  rolereach diff fixtures/clinic.policy fixtures/clinic-proposed.policy
  rolereach diff fixtures/clinic.policy fixtures/clinic-proposed.policy --strict --format sarif --timeout 5m`,
		Args: files(frontends, 2, 2),
		RunE: d.run,
	}
	d.register(cmd, frontends, "comparison")
	d.report.register(cmd, "results", report.Formats()...)
	d.search.registerShortest(cmd)
	cmd.Flags().StringSliceVar(&d.failOn, "fail-on", kindNames(diff.DefaultKinds()), "the `kinds` of finding that make the exit code 1: "+strings.Join(kindNames(diff.Kinds()), ", "))
	usage.Complete(cmd, "fail-on", kindNames(diff.Kinds()))
	cmd.Flags().BoolVar(&d.strict, "strict", false, "fail on every kind of finding")
	return cmd
}

func kindNames(kinds []diff.Kind) []string {
	return lex.Texts(kinds, func(kind diff.Kind) string { return string(kind) })
}

// failing lists the kinds that make the exit code 1.
func (d *differ) failing(cmd *cobra.Command) (kinds []diff.Kind, err error) {
	for _, name := range d.failOn {
		kind := diff.Kind(strings.ToLower(strings.TrimSpace(name)))
		if known := kindNames(diff.Kinds()); !slices.Contains(diff.Kinds(), kind) {
			return nil, usage.Error(cmd, fmt.Errorf("--fail-on names %q, which is none of %s", name, strings.Join(known, ", ")))
		}
		kinds = append(kinds, kind)
	}
	if d.strict {
		kinds = diff.Kinds()
	}
	return kinds, rejectEmpty(cmd, "fail-on")
}

func (d *differ) run(cmd *cobra.Command, names []string) error {
	out, err := d.begin(cmd)
	if err != nil {
		return err
	}
	kinds, err := d.failing(cmd)
	if err != nil {
		return err
	}
	d.limits.favorSpeed()
	found, err := d.compare(cmd, names[0], names[1])
	if err != nil {
		return err
	}
	found.FailOn = kinds
	return finish(out, codeFor(found.Status() == policy.Violated, found.Status() == policy.Undecided), found)
}

func (d *differ) compare(cmd *cobra.Command, oldName, newName string) (*report.Diff, error) {
	ctx, stop := d.limits.start(cmd.Context())
	defer stop()
	after, err := d.input.loadSomething(ctx, cmd, newName)
	if err != nil {
		return nil, err
	}
	before, err := promptly(ctx, 0, func() (*frontend.Document, error) { return d.readOld(ctx, cmd, oldName) })
	if err != nil {
		return nil, err
	}
	warn(cmd, before.Warnings...)
	defer showProgress(cmd, "comparing "+before.Name+" with "+after.Name)()
	found, err := promptly(ctx, searchGrace, func() (*diff.Report, error) {
		return diff.Compare(ctx, before, after, d.search.Options)
	})
	file := func(doc *frontend.Document) report.DiffFile {
		return report.DiffFile{Name: doc.Name, Text: doc.Text, Wording: doc.Language}
	}
	return &report.Diff{Report: found, Old: file(before), New: file(after)}, err
}

// readOld allows for a file that is empty, or that lacks what the flags name. The new file has vouched for their spelling.
func (d *differ) readOld(ctx context.Context, cmd *cobra.Command, name string) (*frontend.Document, error) {
	ctx, done := context.WithCancel(ctx)
	defer done()
	in := d.input.input(ctx, cmd, name)
	if !d.input.frontends.RecognisesName(name) {
		if text, readable := in.Text(); readable && strings.TrimSpace(text) == "" {
			return syntax.FromPolicy(&policy.Policy{File: in.Name})
		}
	}
	read := func(o frontend.Overrides) (*frontend.Document, error) { return d.input.frontends.Load(ctx, in, o) }
	overrides := d.input.Overrides
	overrides.Lenient = true
	if doc, err := read(overrides); err == nil {
		return doc, nil
	}
	return readLeniently(read, overrides)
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
		options.Goal, options.User, options.Properties = nil, "", nil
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
