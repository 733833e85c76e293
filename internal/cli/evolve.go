package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

func evolveCommand(frontends frontend.Registry) *cobra.Command {
	var e evolution
	e.search.followsChanges = true
	cmd := &cobra.Command{
		Use:   "evolve FILE CHANGES",
		Short: "Decide the properties again after each change, reusing earlier work",
		Long: `Decide the policy's properties, and then again after each line of CHANGES. Each step
says whether a verdict changed and what was reused. The exit code is that of the last step.

CHANGES may be - or a named pipe, and each line is answered as it arrives. A malformed
line makes the exit code 2. It ends a file of changes; on a pipe it is skipped.` + e.search.help(),
		Example: `  rolereach evolve fixtures/clinic.policy fixtures/clinic.changes
  echo 'add can_assign(Manager, true, Doctor)' | rolereach evolve fixtures/clinic.policy - --format json`,
		Args: files(frontends, 2, 2),
		RunE: e.run,
	}
	e.register(cmd, frontends, "step")
	e.report.register(cmd, "results", report.Formats()...)
	e.report.registerExplain(cmd)
	cmd.Flags().BoolVar(&e.search.FromScratch, "from-scratch", false, "reuse nothing, as a baseline")
	cmd.Flags().BoolVar(&e.report.options.EveryStep, "every-step", false, "let the exit code cover every step, and not only the last")
	return cmd
}

// evolution is one run of evolve.
type evolution struct {
	analysisFlags
	cmd *cobra.Command
	out *report.Writer

	in       *frontend.Document
	session  *analysis.Session
	last     *report.Report
	verdicts exit.Code // of the steps that count
	trouble  exit.Code // of everything else
}

func (e *evolution) run(cmd *cobra.Command, args []string) error {
	out, err := e.begin(cmd)
	if err != nil {
		return err
	}
	e.search.Prove = e.report.options.Explained
	e.cmd, e.out = cmd, out
	if err := e.evolve(args[0], args[1]); errors.Is(err, report.ErrWrite) {
		return err
	} else if err != nil {
		e.fail(args[0], err)
	}
	return finish(out, worse(e.verdicts, e.trouble))
}

func (e *evolution) fail(file string, err error) {
	fail(e.cmd, e.out, e.input.shown(file), err)
	e.trouble = worse(e.trouble, codeOf(err))
}

func (e *evolution) evolve(file, changes string) error {
	feed, err := openFeed(e.cmd, changes, e.input.Encoding)
	if err != nil {
		e.fail(changes, err)
		return nil
	}
	defer feed.close()
	ctx, stop := e.limits.start(e.cmd.Context())
	defer stop()
	e.in, err = e.input.loadQuestions(ctx, e.cmd, file)
	if stopped, found := errors.AsType[*stoppedError](err); found {
		return e.record(report.Unread(e.input.shown(file), stopped.Error()))
	} else if err != nil {
		return err
	}
	if e.session, err = analysis.NewSession(e.in.Policy, e.search.For(e.in)); err != nil {
		return err
	}
	defer e.session.Close()
	if err := e.answer(ctx, &report.Change{}); err != nil {
		return err
	}
	stop()
	return e.follow(feed)
}

func (e *evolution) follow(feed *feed) error {
	parse := e.in.Language.ChangeParser(e.in.Policy, feed.name)
	for {
		line, err := feed.next(e.cmd.Context())
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			e.abandon(feed.name, err)
			return nil
		}
		change, err := e.apply(parse, feed.name, line)
		switch {
		case err != nil:
			e.fail(feed.name, err)
			if !feed.live {
				return nil
			}
		case change != nil:
			ctx, stop := e.limits.start(e.cmd.Context())
			err := e.answer(ctx, change)
			stop()
			if err != nil {
				return err
			}
		}
	}
}

// abandon ends a sequence whose last step was never seen, so that only --every-step still has a verdict to give.
func (e *evolution) abandon(name string, err error) {
	if _, stopped := errors.AsType[*stoppedError](err); stopped {
		err = fmt.Errorf("%s: %w after step %d", name, err, e.last.Change.Step)
	}
	e.fail(name, err)
	if !e.report.options.EveryStep {
		e.verdicts = exit.Unknown
	}
}

// apply returns nil for a line that has no change on it.
func (e *evolution) apply(parse frontend.ChangeParser, name string, line source.Line) (*report.Change, error) {
	at := policy.Position{File: name, Line: int32(line.Number)}
	effect, warnings, err := e.session.ApplyLine(parse, at, line.Text)
	warn(e.cmd, append(line.Warnings, warnings...)...)
	if effect == analysis.Blank {
		return nil, err
	}
	return &report.Change{Step: e.last.Change.Step + 1, Text: strings.TrimSpace(line.Text), Position: at}, nil
}

func (e *evolution) answer(ctx context.Context, change *report.Change) error {
	stopProgress := showProgress(e.cmd, "step "+strconv.Itoa(change.Step))
	outcome, err := guarded(func() (*certify.Outcome, error) { return e.decide(ctx) })
	stopProgress()
	if err != nil {
		return fmt.Errorf("%s, step %d: %w", e.in.Name, change.Step, err)
	}
	if e.last == nil {
		return e.record(addExplanations(report.New(e.in.Name, outcome.Results, e.in.Language), outcome.Explanations))
	}
	return e.record(addExplanations(e.last.Next(change, outcome.Results, e.in.Language), outcome.Explanations))
}

func (e *evolution) decide(ctx context.Context) (*certify.Outcome, error) {
	results, err := e.session.Check(ctx)
	if err != nil || !e.report.options.Explained {
		return &certify.Outcome{Results: results}, err
	}
	return certify.Explain(ctx, e.in, e.session.Policy(), results, e.search.Options)
}

func (e *evolution) record(r *report.Report) error {
	if r.Change == nil {
		r.Change = &report.Change{} // step 0
	}
	if !e.report.options.EveryStep {
		e.verdicts = exit.OK
	}
	e.last, e.verdicts = r, worse(e.verdicts, judge(r))
	return e.out.Write(r)
}
