package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

const bank = fixtures + "/bank.arbac"

// execute runs a command line in this process.
func execute(ctx context.Context, stdin io.Reader, args ...string) (code exit.Code, stdout, stderr string) {
	var out, errs strings.Builder
	code = run(ctx, rootCommand(registry.All()), args, stdin, &out, &errs)
	return code, out.String(), errs.String()
}

// verdictsIn reads one line of JSON output.
func verdictsIn(t *testing.T, line string) string {
	t.Helper()
	var parsed struct{ Results []struct{ Verdict string } }
	require.NoError(t, json.Unmarshal([]byte(line), &parsed), line)
	var verdicts []string
	for _, result := range parsed.Results {
		verdicts = append(verdicts, result.Verdict)
	}
	return strings.Join(verdicts, ",")
}

func TestPublicCorpus(t *testing.T) {
	dir := testenv.Corpus(t)
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	require.NoError(t, err)
	rows := strings.Split(strings.TrimSpace(string(table)), "\n")[1:]
	require.NotEmpty(t, rows)
	for _, name := range []engine.Name{"auto", "symbolic"} {
		for _, row := range rows {
			fields := strings.Split(row, "\t")
			t.Run(string(name)+"/"+fields[0], func(t *testing.T) {
				args := []string{"check", filepath.Join(dir, fields[0]), "--engine", string(name), "--format", "json", "--timeout", "1m"}
				if fields[1] != "-" {
					args = append(args, "--goal", fields[1])
				}
				_, stdout, stderr := execute(t.Context(), nil, args...)
				require.NotEmpty(t, stdout, stderr)
				require.Equal(t, fields[2], verdictsIn(t, stdout))
			})
		}
	}
}

func TestEveryEngineKeepsTheUserThatTheGoalNames(t *testing.T) {
	for _, e := range analysis.Engines() {
		if !e.EvolveOnly {
			text := strings.NewReader("Roles A T; Users a u x; UA <a,A>; CR; CA <A,TRUE,T>; SPEC u T;")
			code, stdout, stderr := execute(t.Context(), text, "check", "-", "--engine", string(e.Name))
			if code == exit.Unknown && !slices.Contains([]engine.Name{"auto", "symbolic", "exhaustive"}, e.Name) {
				continue // some of auto's methods only find proofs
			}
			require.Equal(t, exit.Violated, code, "%s: %s", e.Name, stderr)
			require.Contains(t, stdout, "1. a gives T to u\n", e.Name)
		}
	}
}

func TestATimeLimitEndsABlockedRead(t *testing.T) {
	for _, args := range [][]string{{"check", "-"}, {"evolve", "-", fixtures + "/clinic.changes"}} {
		silent, _ := io.Pipe()
		code, stdout, _ := execute(t.Context(), silent, append(args, "--timeout", "10ms", "--format", "json")...)
		require.Equal(t, exit.Unknown, code)
		require.Equal(t, "unknown", verdictsIn(t, stdout))
	}
}

// stubborn is a translation that confirms a run by doing what a test says.
type stubborn struct {
	frontend.Translation
	check func() error
}

func (s stubborn) Confirm(*policy.Policy, policy.Property, *policy.Trace) error { return s.check() }

func decideWith(ctx context.Context, check func() error) (*certify.Outcome, error) {
	metAtTheStart := &policy.Policy{Users: []policy.User{{Name: "u"}}, Properties: make([]policy.Property, 2)}
	in := &frontend.Document{Name: "f", Policy: metAtTheStart, Translation: stubborn{check: check}}
	return decide(ctx, &cobra.Command{}, in, certify.Options{})
}

func TestASearchThatIgnoresItsLimitIsLeftBehind(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	outcome, err := decideWith(ctx, func() error {
		cancel(errors.New("enough"))
		<-t.Context().Done()
		return nil
	})
	require.NoError(t, err)
	require.Len(t, outcome.Results, 2)
	require.Equal(t, policy.Unknown, outcome.Results[1].Verdict)
	require.Equal(t, "enough", outcome.Results[1].Reason)
}

func TestFailuresChooseTheExitCode(t *testing.T) {
	for message, test := range map[string]struct {
		check func() error
		code  exit.Code
	}{
		"f: internal error, which is a bug in rolereach: oops": {func() error { panic("oops") }, exit.SelfCheck},
		"f: self-check failed":                                 {func() error { return &evidence.SelfCheckError{Err: io.EOF} }, exit.SelfCheck},
		"f: the e engine does not apply":                       {func() error { return &engine.NotApplicableError{Engine: "e"} }, exit.BadInput},
	} {
		_, err := decideWith(t.Context(), test.check)
		require.ErrorContains(t, err, message)
		require.Equal(t, test.code, codeOf(err), message)
	}
}

func TestOutputThatCannotBeWrittenIsAnError(t *testing.T) {
	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	for _, args := range [][]string{
		{"check", bank}, {"check", bank, "--format", "html"}, {"evolve", bank, "-"},
		{"export", bank, "--to", "policy"}, {"export", bank, "--to", "arbac"}, {"export", bank, "--to", "smtlib"},
		{"export", bank, "--to", "aiger"}, {"export", bank, "--to", "dot"},
	} {
		var stderr strings.Builder
		require.Equal(t, exit.BadInput, run(t.Context(), rootCommand(registry.All()), args, strings.NewReader(""), closed, &stderr), args)
		require.Equal(t, 1, strings.Count(stderr.String(), "closed pipe"), args)
	}
}

func TestProgressIsClearedAndFitsTheTerminal(t *testing.T) {
	var screen strings.Builder
	ticks, quit := make(chan time.Time), make(chan struct{})
	go func() {
		ticks <- time.Time{}
		close(quit)
	}()
	drawProgress(&screen, 30, "checking a file with a very long name", ticks, quit)
	require.Regexp(t, `^\r[^\r]{28}\r {30}\r$`, screen.String())
	require.Contains(t, screen.String(), "iB: checking a")
}

// conversation talks to evolve through pipes.
type conversation struct {
	changes *io.PipeWriter
	answers *bufio.Scanner
	stderr  strings.Builder
	code    chan exit.Code
}

func converse(ctx context.Context, args ...string) *conversation {
	stdin, changes := io.Pipe()
	answers, stdout := io.Pipe()
	c := &conversation{changes: changes, answers: bufio.NewScanner(answers), code: make(chan exit.Code, 1)}
	go func() {
		c.code <- run(ctx, rootCommand(registry.All()), append([]string{"evolve", bank, "-"}, args...), stdin, stdout, &c.stderr)
		stdout.Close()
	}()
	return c
}

func (c *conversation) ask(t *testing.T, lines string) string {
	t.Helper()
	go io.WriteString(c.changes, lines) //nolint:errcheck // a failure shows as a missing answer
	require.True(t, c.answers.Scan())
	return verdictsIn(t, c.answers.Text())
}

func TestALivePipeIsAnsweredLineByLine(t *testing.T) {
	c := converse(t.Context(), "--format", "json")
	require.Equal(t, "reachable", c.ask(t, ""))
	require.Equal(t, "unreachable", c.ask(t, "delete CA <Head,Trainee,Approver>\n"))
	require.Equal(t, "reachable", c.ask(t, "add CA <Head,\nadd CA <Head,Trainee,Approver>\n"))
	require.NoError(t, c.changes.Close())
	require.Equal(t, exit.BadInput, <-c.code)
	require.Contains(t, c.stderr.String(), "-:2:")
}

func TestAnInterruptEndsTheWaitForAChange(t *testing.T) {
	ctx, interrupt := context.WithCancelCause(t.Context())
	c := converse(ctx, "--format", "json")
	require.Equal(t, "reachable", c.ask(t, ""))
	interrupt(errors.New("interrupted"))
	require.Equal(t, exit.Unknown, <-c.code)
	require.Contains(t, c.stderr.String(), "interrupted after step 0")
}

func TestMemoryStaysFlatOverManyChanges(t *testing.T) {
	if testing.Short() {
		t.Skip("makes 10,000 changes")
	}
	for format, marker := range map[string]string{"text": "step %d:", "json": `"step":%d,`} {
		c := converse(t.Context(), "--format", format)
		liveAfter := func(step, changes int) uint64 {
			go io.WriteString(c.changes, strings.Repeat("delete CR <Head,Approver>\nadd CR <Head,Approver>\n", changes/2)) //nolint:errcheck // as above
			for last := fmt.Sprintf(marker, step); !strings.Contains(c.answers.Text(), last); {
				require.True(t, c.answers.Scan())
			}
			var stats runtime.MemStats
			runtime.GC()
			runtime.GC() // the second empties the pools
			runtime.ReadMemStats(&stats)
			return stats.HeapAlloc
		}
		early := liveAfter(1000, 1000)
		require.Less(t, liveAfter(10000, 9000), early+9000*16, format)
		require.NoError(t, c.changes.Close())
		for c.answers.Scan() {
			require.NoError(t, c.answers.Err())
		}
		require.Equal(t, exit.Violated, <-c.code)
	}
}
