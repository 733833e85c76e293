package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

// asker is what who and what share.
type asker struct {
	analysisFlags
	scripts scriptFlags
	only    frontend.Selection
	alone   bool
}

func (a *asker) register(cmd *cobra.Command, frontends frontend.Registry) {
	a.input.registerReading(cmd, frontends)
	a.registerSearch(cmd, "question")
	a.search.registerShortest(cmd)
	a.report.register(cmd, "answer", report.Text, report.JSON, report.HTML, report.Markdown)
	a.scripts.register(cmd, frontends)
	cmd.Flags().BoolVar(&a.alone, "alone", false, "count only the steps that users take on themselves")
}

// fileAnd accepts a FILE, and then from least to one further argument.
func fileAnd(frontends frontend.Registry, least int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 2 || len(args) == 1+least {
			return files(frontends, 1, 1)(cmd, args[:1])
		}
		return usage.Error(cmd, errors.New("usage: "+cmd.UseLine()))
	}
}

func whoCommand(frontends frontend.Registry) *cobra.Command {
	var a asker
	cmd := &cobra.Command{
		Use:   "who FILE GOAL",
		Short: "List every user who can come to meet a goal",
		Long: `List every user and kind of newcomer who can come to meet GOAL, with a run for each. GOAL is written
as for --goal: a condition, or names with commas between them. With --property in its place, list those
whom that property is about and who can reach its goal.

The exit code is 0 when it is decided for everybody, and otherwise 3.`,
		Example: `  rolereach who fixtures/clinic.policy Doctor
  rolereach who fixtures/clinic.policy 'permission(prescribe) and not Manager' --alone --format json`,
		Args: fileAnd(frontends, 0),
		RunE: a.who,
	}
	a.register(cmd, frontends)
	registerSelection(cmd, &a.only)
	return cmd
}

func whatCommand(frontends frontend.Registry) *cobra.Command {
	var a asker
	cmd := &cobra.Command{
		Use:   "what FILE USER",
		Short: "List every role and permission that a user holds or can obtain",
		Long: `List every role and permission that USER holds or can obtain, with a run for each. USER may name a kind
of newcomer. In an .abac file it lists effective values and groups.

The exit code is 0 when everything is decided, and otherwise 3.`,
		Example: `  rolereach what fixtures/clinic.policy bob
  rolereach what fixtures/clinic.policy cy --alone --format json`,
		Args: fileAnd(frontends, 1),
		RunE: a.what,
	}
	a.register(cmd, frontends)
	return cmd
}

// answer is a document of who or what.
type answer interface {
	report.Document
	Undecided() bool
}

// run reads the file, and writes what ask makes of it.
func (a *asker) run(cmd *cobra.Command, name string, ask func(context.Context, *frontend.Document, frontend.Wording) ([]answer, error)) error {
	out, err := a.begin(cmd)
	if err != nil {
		return err
	}
	a.limits.favorSpeed()
	ctx, stop := a.limits.start(cmd.Context())
	defer stop()
	in, err := a.input.loadSomething(ctx, cmd, name)
	if err != nil {
		return err
	}
	wording, err := a.scripts.wording(in)
	if err = cmp.Or(err, a.only.Apply(in)); err != nil {
		return err
	}
	stopProgress := showProgress(cmd, "searching "+in.Name)
	answers, err := promptly(ctx, searchGrace, func() ([]answer, error) { return ask(ctx, in, wording) })
	if stopProgress(); err != nil {
		return err
	}
	documents := make([]report.Document, len(answers))
	for i := range answers {
		documents[i] = answers[i]
	}
	return finish(out, codeFor(false, slices.ContainsFunc(answers, answer.Undecided)), documents...)
}

func (a *asker) who(cmd *cobra.Command, args []string) error {
	hasGoal := len(args) == 2
	if hasGoal == (len(a.only.Names) > 0) || hasGoal && (strings.TrimSpace(args[1]) == "" || len(a.input.propertyFiles) > 0) {
		return usage.Error(cmd, errors.New("give either a GOAL, or --property with the name of one in the file or in --properties"))
	} else if hasGoal {
		a.input.Goal = frontend.SplitGoal(args[1])
	}
	return a.run(cmd, args[0], func(ctx context.Context, in *frontend.Document, wording frontend.Wording) (answers []answer, err error) {
		properties := in.Policy.Properties
		for i := range properties {
			if properties[i].Alone = properties[i].Alone || a.alone; hasGoal {
				properties[i].Subject = policy.Subject{}
			}
		}
		found, err := access.WhoEach(ctx, in, properties, a.search.Options)
		for i, groups := range found {
			who := &report.Who{
				File: in.Name, Query: properties[i].Name, OfProperty: !hasGoal, Alone: properties[i].Alone,
				Caveats: wording.Caveats(in.Policy), Reachers: report.NewReachers(groups, wording),
			}
			if hasGoal {
				who.Goal, who.Query = args[1], syntax.QueryOf(properties[i])
			} else {
				who.Goal = wording.Claim(in.Policy.For(properties[i]), properties[i])
			}
			answers = append(answers, who)
		}
		return answers, err
	})
}

func (a *asker) what(cmd *cobra.Command, args []string) error {
	return a.run(cmd, args[0], func(ctx context.Context, in *frontend.Document, wording frontend.Wording) (answers []answer, err error) {
		questions, err := syntax.QuestionsAbout(in.Policy, args[1], a.alone)
		if err != nil {
			return nil, err
		}
		found, err := access.WhatEach(ctx, in, questions, a.search.Options)
		for i := range found {
			answers = append(answers, &report.What{
				File: in.Name, User: args[1], Query: questions[i].Name, Alone: a.alone, Found: found[i], Wording: wording, Caveats: wording.Caveats(in.Policy),
			})
		}
		return answers, err
	})
}
