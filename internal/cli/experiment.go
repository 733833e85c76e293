package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rolereach/rolereach/internal/bench/experiment"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/memory"
	"github.com/rolereach/rolereach/internal/support/printable"
)

type experimenter struct {
	settings experiment.Settings
	input    inputFlags
	limits   limitFlags
	list     bool
	folder   string
	policy   string
	shard    experiment.Shard
	from     []string
}

func experimentCommand(frontends frontend.Registry) *cobra.Command {
	e := experimenter{limits: limitFlags{maxMemory: 4 * memory.GiB}}
	cmd := &cobra.Command{
		Use:   "experiment SUITE...",
		Short: "Repeat the papers' experiments",
		Long: `Run each suite, or all of them for "all". Print its tables in Markdown, and write them with
results.csv and SVG plots in a folder named after it. Each finished trial is kept there, so
the same command resumes after an interruption. Engines that disagree make the exit code 4.

Suites:
` + strings.TrimSuffix(listSuites("  "), "\n"),
		Example: `  rolereach experiment iasasp --quick
  rolereach experiment reductions --quick --shard 1/2 --out node1
  rolereach experiment reductions --quick --shard 2/2 --out node2
  rolereach experiment reductions --quick --merge node1,node2`,
		ValidArgs: append(suiteNames(), "all"),
		RunE:      e.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&e.list, "list", false, "list the suites")
	flags.StringVar(&e.folder, "out", "results", "the `folder` under which each suite has its own")
	flags.Uint64Var(&e.settings.Seed, "seed", 1, "the `number` that the changes, queries and graphs are drawn from")
	flags.BoolVar(&e.settings.Quick, "quick", false, "use a few small inputs, to try a suite out")
	flags.StringVar(&e.policy, "policy", "", "run iasasp's B5 and B6 on the policy in this `file`, read as check reads it")
	flags.IntVar(&e.settings.Workers, "jobs", 2, "the parallel suite uses `N` workers")
	flags.StringVar(&e.settings.Database, "db", "", "the rolegraph suite uses temporary tables at this postgres:// `URL` (default SQLite)")
	flags.Var(&e.shard, "shard", "make only one of n parts of the trials; i counts from 0 or from 1")
	flags.StringSliceVar(&e.from, "merge", nil, "first copy in the trials that shards have left in these `folders`")
	e.input.register(cmd, frontends)
	e.limits.register(cmd, "measurement")
	flags.Lookup("timeout").Usage = "record a time-out when a measurement has taken this long (default as --list shows)"
	flags.Lookup("max-memory").Usage = "give up on a measurement when the process uses this much"
	return cmd
}

func suiteNames() (names []string) {
	for _, suite := range experiment.Suites() {
		names = append(names, suite.Name)
	}
	return names
}

func listSuites(indent string) string {
	var text strings.Builder
	for _, suite := range experiment.Suites() {
		fmt.Fprintf(&text, "%s%-11s %s (limit %s)\n", indent, suite.Name, suite.Summary, suite.Timeout)
	}
	return text.String()
}

// choose also refuses a flag that none of the suites would heed.
func (e *experimenter) choose(cmd *cobra.Command, names []string) ([]experiment.Suite, error) {
	for _, name := range names {
		if name != "all" && !slices.Contains(suiteNames(), name) {
			return nil, fmt.Errorf("there is no suite called %q: choose from %s or all", name, strings.Join(suiteNames(), ", "))
		}
	}
	suites := slices.DeleteFunc(experiment.Suites(), func(s experiment.Suite) bool {
		return !slices.Contains(names, s.Name) && !slices.Contains(names, "all")
	})
	heeded := []string{"out", "seed", "quick", "shard", "merge", "timeout", "max-memory"}
	for _, suite := range suites {
		heeded = append(heeded, suite.Flag)
	}
	switch db := e.settings.Database; {
	case len(suites) == 0:
		return nil, errors.New("name a suite: " + strings.Join(suiteNames(), ", ") + " or all")
	case e.settings.Workers < 1:
		return nil, errors.New("--jobs must be at least 1")
	case db != "" && !isPostgresURL(db):
		return nil, errors.New("--db takes a postgres:// URL")
	case e.policy != "" && slices.Contains(heeded, "policy"):
		heeded = append(heeded, inputFlagNames()...)
	}
	return suites, errors.Join(rejectEmpty(cmd, "policy", "db", "out", "merge"), onlyFlags(cmd, strings.Join(names, " "), heeded...))
}

func inputFlagNames() (names []string) {
	var cmd cobra.Command
	new(inputFlags).register(&cmd, nil)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	return names
}

func (e *experimenter) run(cmd *cobra.Command, names []string) error {
	if e.list {
		_, err := fmt.Fprint(cmd.OutOrStdout(), listSuites(""))
		return err
	}
	suites, err := e.choose(cmd, names)
	if err != nil {
		return usage.Error(cmd, err)
	}
	if e.policy != "" {
		in, err := e.input.loadQuestions(cmd.Context(), cmd, e.policy)
		if err != nil {
			return err
		}
		e.settings.Policy = in.Policy
	}
	records := make([]*experiment.Record, len(suites))
	for i, suite := range suites {
		if records[i], err = e.open(cmd, suite); err != nil {
			return err
		}
	}
	for i, record := range records {
		if err := e.complete(cmd, suites[i].Name, record); err != nil {
			return err
		}
	}
	return nil
}

func (e *experimenter) open(cmd *cobra.Command, suite experiment.Suite) (*experiment.Record, error) {
	settings, limits := e.settings, e.limits
	if !cmd.Flags().Changed("timeout") {
		limits.timeout = duration(suite.Timeout)
	}
	settings.Version, settings.Limit = cmd.Root().Version, limits.start
	settings.Limits = fmt.Sprintf("limits of %s and %s", &limits.timeout, &limits.maxMemory)
	record, err := experiment.Open(e.folder, suite, settings)
	for _, folder := range e.from {
		if err == nil {
			err = record.Merge(folder)
		}
	}
	return record, err
}

func (e *experimenter) complete(cmd *cobra.Command, name string, record *experiment.Record) error {
	tell := func(format string, args ...any) {
		fmt.Fprintln(cmd.ErrOrStderr(), printable.String(name+": "+fmt.Sprintf(format, args...)))
	}
	if done, total := record.Count(); done > 0 {
		tell("%d of %d trials are already recorded", done, total)
	}
	var told time.Time
	err := record.Run(cmd.Context(), e.shard, func(done, total int, next string) {
		if time.Since(told) >= 5*time.Second {
			told = time.Now()
			tell("trial %d of %d: %s", done+1, total, next)
		}
	})
	done, total := record.Count()
	switch {
	case err != nil && cmd.Context().Err() != nil:
		return &stoppedError{fmt.Errorf("%w after %d of %d trials; the same command resumes", context.Cause(cmd.Context()), done, total)}
	case err != nil:
		return err
	case done < total:
		tell("shard %s is done; the tables wait for %d trials of other shards", &e.shard, total-done)
		return nil
	}
	page, err := record.Report()
	if err != nil {
		return err
	}
	tell("wrote results.csv, report.md and the plots in %s", filepath.Join(e.folder, name))
	_, err = fmt.Fprintln(cmd.OutOrStdout(), page)
	return err
}
