// Package cli is the command line. Each command has a file, and is put together from these:
//
//	input.go     the flags that say how to read a policy and what to ask of it, and loading
//	folders.go   the files that a folder stands for
//	search.go    the flags that choose an engine, and what the commands that search share
//	evidence.go  writing and reading certificates
//	script.go    the flags that show runs as scripts
//	limits.go    --timeout and --max-memory, and ending promptly
//	output.go    --format, warnings and error messages
//	outcome.go   exit codes
//	progress.go  the line that a terminal shows during a long run
package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/cli/graphcmd"
	"github.com/rolereach/rolereach/internal/cli/importcmd"
	"github.com/rolereach/rolereach/internal/cli/usage"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
)

// version is set by the linker in a release.
var version string

// commands builds only the one that a command line starts with, if it names one: building them all costs more than a small check.
func commands(frontends frontend.Registry, args []string) (built []*cobra.Command) {
	builders := map[string]func(frontend.Registry) *cobra.Command{
		"check":      checkCommand,
		"who":        whoCommand,
		"what":       whatCommand,
		"evolve":     evolveCommand,
		"verify":     verifyCommand,
		"lint":       lintCommand,
		"diff":       diffCommand,
		"repair":     repairCommand,
		"export":     exportCommand,
		"crosscheck": crosscheckCommand,
		"generate":   generateCommand,
		"experiment": experimentCommand,
		"graph":      func(frontend.Registry) *cobra.Command { return graphcmd.New() },
		"import":     func(frontend.Registry) *cobra.Command { return importcmd.New() },
	}
	if len(args) > 0 && builders[args[0]] != nil {
		return []*cobra.Command{builders[args[0]](frontends)}
	}
	for _, build := range builders {
		built = append(built, build(frontends))
	}
	return built
}

// Main runs the process's command line. The first interrupt ends the work in good order, and a second kills the process.
func Main() exit.Code {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	go func() {
		signals := make(chan os.Signal, 1)
		signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
		<-signals
		signal.Stop(signals)
		cancel(errors.New("interrupted"))
	}()
	return run(ctx, rootCommand(registry.All(), os.Args[1:]...), os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

func run(ctx context.Context, root *cobra.Command, args []string, stdin io.Reader, stdout, stderr io.Writer) exit.Code {
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := guarded(func() (*cobra.Command, error) { return root.ExecuteContextC(ctx) })
	if complain(root, err); cmd != nil {
		reportFailure(cmd, err)
	}
	return codeOf(err)
}

func rootCommand(frontends frontend.Registry, args ...string) *cobra.Command {
	root := &cobra.Command{
		Use:   "rolereach",
		Short: "A model checker for administrative access-control policies",
		Long: `rolereach decides whether any sequence of permitted administrative actions can ever
give a user a set of roles. It shows the run, or proves that there is none.

Exit codes: 0 every property holds, 1 one is violated, 2 bad usage or input,
3 none is violated but one is unknown, 4 a self-check failed.`,
		Example: `  rolereach check fixtures/clinic.policy
  rolereach evolve fixtures/clinic.policy fixtures/clinic.changes`,
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(usage.Error)
	root.AddCommand(commands(frontends, args)...)
	return root
}

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, found := debug.ReadBuildInfo(); found && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}

func isPostgresURL(text string) bool {
	return strings.HasPrefix(text, "postgres://") || strings.HasPrefix(text, "postgresql://")
}

// files accepts from least to most file names, of which one may be standard input.
func files(frontends frontend.Registry, least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return usage.Error(cmd, errors.New("usage: "+cmd.UseLine()))
		}
		piped := false
		others, _ := cmd.Flags().GetStringArray("properties")
		if baseline, _ := cmd.Flags().GetString("baseline"); baseline != "" {
			others = append(others, baseline)
		}
		for _, name := range slices.Concat(args, others) {
			if name == usage.Standard && piped {
				return errStdinTwice
			}
			// The address may hold a password, which a message about the missing file would repeat.
			if isPostgresURL(name) && !frontends.RecognisesName(name) {
				return errors.New("a server's address is not a file; rolereach import postgres --url makes a policy of its roles")
			}
			piped = piped || name == usage.Standard
		}
		return nil
	}
}
