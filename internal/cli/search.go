package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit/shared"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/report"
)

const defaultSolver = "embedded"

// searchGrace is how long a search has, after a limit, to hand back what it has decided.
const searchGrace = time.Second

// analysisFlags are those of every command that searches a policy.
type analysisFlags struct {
	input  inputFlags
	search searchFlags
	limits limitFlags
	report reportFlags
}

// register adds all the flags but --format. each names what one time limit covers.
func (f *analysisFlags) register(cmd *cobra.Command, frontends frontend.Registry, each string) {
	f.input.register(cmd, frontends)
	f.registerSearch(cmd, each)
}

func (f *analysisFlags) registerSearch(cmd *cobra.Command, each string) {
	f.search.register(cmd)
	f.limits.register(cmd, each)
}

// begin checks the flags and starts the results.
func (f *analysisFlags) begin(cmd *cobra.Command) (*report.Writer, error) {
	if err := f.search.validate(cmd); err != nil {
		return nil, err
	}
	return f.report.open(cmd)
}

// searchFlags choose an engine and say how to run it.
type searchFlags struct {
	analysis.Options
	followsChanges bool // the command takes the engines that only follow changes
	shortest       bool
}

func (f *searchFlags) register(cmd *cobra.Command) {
	var names []string
	var completions []cobra.Completion
	for _, e := range f.engines() {
		names = append(names, string(e.Name))
		completions = append(completions, cobra.CompletionWithDesc(string(e.Name), e.Summary))
	}
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.Engine), "engine", names[0], "the `name` of the search method: "+strings.Join(names, ", "))
	usage.Complete(cmd, "engine", completions)
	f.Solver, f.Runs = defaultSolver, analysis.Short
	usage.Choice(cmd, &f.Solver, "solver", "what decides the symbolic engine's formulas", defaultSolver, "z3", "cvc5")
	flags.IntVar(&f.Jobs, "jobs", 0, "use at most `N` cores (default all); 1 gives the same output on every run")
	flags.BoolVar(&f.Unchecked, "unchecked", false, "do not put the proof of each unreachable goal to the certificate checker")
	reductions, strategies := choiceNames(shared.ListReductions()), choiceNames(shared.ListStrategies())
	flags.StringVar(&f.Reductions, "reductions", "", "the forward engine's reductions, as a `list` in which -NAME leaves one out: "+strings.Join(reductions, ", "))
	usage.Complete(cmd, "reductions", reductions)
	usage.Choice(cmd, &f.Strategy, "strategy", "how the forward engine's workers share their work (default "+strategies[0]+")", strategies...)
}

func (f *searchFlags) registerShortest(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.shortest, "shortest", false, "make each run a shortest one, or say that a limit prevented that")
}

func choiceNames(choices []shared.Choice) []string {
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = c.Name
	}
	return names
}

func (f *searchFlags) engines() []analysis.EngineInfo {
	return slices.DeleteFunc(analysis.Engines(), func(e analysis.EngineInfo) bool { return e.EvolveOnly && !f.followsChanges })
}

// help describes the engines, for the end of a command's long help.
func (f *searchFlags) help() string {
	var text strings.Builder
	text.WriteString("\n\nEngines:")
	for _, e := range f.engines() {
		fmt.Fprintf(&text, "\n  %-15s %s", e.Name, e.Summary)
	}
	return text.String()
}

// validate is called before any file is read, so that a bad flag is reported once.
func (f *searchFlags) validate(cmd *cobra.Command) error {
	if f.Jobs < 0 {
		return usage.Error(cmd, errors.New("--jobs cannot be negative"))
	}
	if f.shortest {
		f.Runs = analysis.Shortest
	}
	f.Engine = engine.Name(strings.ToLower(string(f.Engine)))
	for _, e := range analysis.Engines() {
		switch {
		case e.Name != f.Name():
		case e.EvolveOnly && !f.followsChanges:
			return fmt.Errorf("the %s engine is a way of following changes, so only evolve takes it", e.Name)
		default:
			f.warnOfUnused(cmd, e)
		}
	}
	if err := f.Validate(); err != nil {
		return usage.Error(cmd, err)
	}
	return nil
}

func (f *searchFlags) warnOfUnused(cmd *cobra.Command, e analysis.EngineInfo) {
	for _, flag := range []struct {
		name   string
		unused bool
		user   engine.Name
	}{
		{"solver", !e.UsesSolver && f.Solver != defaultSolver, "symbolic"},
		{"reductions", !e.UsesReductions && f.Reductions != "", "forward"},
		{"strategy", !e.UsesStrategy && f.Strategy != "", "forward"},
	} {
		if flag.unused {
			fmt.Fprintf(cmd.ErrOrStderr(), "rolereach: warning: the %s engine does not use --%s; the %s engine does\n", e.Name, flag.name, flag.user)
		}
	}
}

// decide answers for each property of the input. When ctx ends, what is left is unknown.
func decide(ctx context.Context, cmd *cobra.Command, in *frontend.Document, options certify.Options) (*certify.Outcome, error) {
	defer showProgress(cmd, "checking "+in.Name)()
	outcome, err := promptly(ctx, searchGrace, func() (*certify.Outcome, error) { return certify.Check(ctx, in, options) })
	if stopped, found := errors.AsType[*stoppedError](err); found {
		outcome = &certify.Outcome{}
		for _, property := range in.Policy.Properties {
			outcome.Results = append(outcome.Results, analysis.Result{Policy: in.Policy.For(property), Property: property, Engine: options.Engine, Reason: stopped.Error()})
		}
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	return outcome, nil
}
