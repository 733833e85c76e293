package solver

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// fake is a solver whose program is a shell script. The script's $0 is a file for process ids, its own first.
func fake(pids, script string) *smt {
	return &smt{name: "fake", path: "/bin/sh", args: []string{"-c", `echo $$ >> "$0"; ` + script, pids}, patience: patience}
}

// answering replies to every check in the same way.
func answering(reply string) string {
	return `while read -r line; do case $line in "(check-sat"*) ` + reply + `;; "(echo "*) line=${line#* }; echo "${line%)}";; esac; done`
}

func recorded(pids string) []string {
	text, _ := os.ReadFile(pids)
	return strings.Fields(string(text))
}

func requireGone(t *testing.T, pids string) {
	t.Helper()
	isRunning := func(pid string) bool {
		stat, err := os.ReadFile("/proc/" + pid + "/stat")
		return err == nil && !strings.Contains(string(stat), ") Z ")
	}
	require.Eventually(t, func() bool { return !slices.ContainsFunc(recorded(pids), isRunning) }, 10*time.Second, 5*time.Millisecond)
}

func ask(ctx context.Context, s Solver) ([]int, error) {
	// Too long for a pipe, so that writing blocks when the program does not read.
	return s.Covered(ctx, logic.Cube{{0}}, slices.Repeat([]logic.Cube{{{2}}}, 1700))
}

func TestBrokenProgramGivesNoAnswerAndIsEnded(t *testing.T) {
	for script, want := range map[string]string{
		"exit 1":                                "the solver fake ended",
		"echo unsat; kill -9 $$":                "the solver fake ended",
		"head -c 100000 /dev/zero; sleep 60":    "broke off its output",
		answering("echo unsat"):                 `the solver fake answered "\"done-1\""`,
		"yes unsat":                             `the solver fake answered "unsat"`,
		answering("echo unknown"):               `the solver fake answered "unknown"`,
		answering(`echo '(error)'; echo unsat`): `the solver fake answered "(error)"`,
		answering(`printf '\033[2J\n'`):         `the solver fake answered "\x1b[2J"`,
	} {
		pids := filepath.Join(t.TempDir(), "pids")
		covered, err := ask(t.Context(), fake(pids, script))
		require.ErrorContains(t, err, want, script)
		require.Nil(t, covered)
		requireGone(t, pids)
	}
}

func TestHungProgramIsEndedWithItsChildren(t *testing.T) {
	pids := filepath.Join(t.TempDir(), "pids")
	s := fake(pids, `sleep 60 & echo $! >> "$0"; wait`)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for len(recorded(pids)) < 2 && ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	_, err := ask(ctx, s)
	require.ErrorIs(t, err, context.Canceled)
	s.patience = 50 * time.Millisecond
	_, err = ask(t.Context(), s)
	require.EqualError(t, err, "the solver fake gave no answer in 50ms")
	requireGone(t, pids)
}

func TestOneProcessServesEveryCheckUntilItIsCaughtOut(t *testing.T) {
	pids := filepath.Join(t.TempDir(), "pids")
	s := fake(pids, answering("echo unsat"))
	var err error
	for range 2 * checksPerReset {
		_, err = s.Initial(t.Context(), logic.Cube{{0}}, nil)
		require.NoError(t, err)
	}
	_, err = s.Initial(t.Context(), logic.Cube{{}}, []logic.Class{{Users: []policy.UserID{0}}})
	require.ErrorContains(t, err, "wrong answer")
	require.NoError(t, s.Close())
	require.Len(t, recorded(pids), 1)
	requireGone(t, pids)
}

func TestProgramThatCannotStartIsAClearError(t *testing.T) {
	_, err := ask(t.Context(), &smt{name: "fake", path: t.TempDir(), patience: patience})
	require.ErrorContains(t, err, "the solver fake could not be started")
}

func TestProgramEndsWhenItsParentIsKilled(t *testing.T) {
	const variable = "ROLEREACH_TEST_PIDS"
	if pids := os.Getenv(variable); pids != "" {
		_, err := ask(t.Context(), fake(pids, "exec sleep 60"))
		t.Fatalf("this copy of the test was not killed: %v", err)
	}
	pids := filepath.Join(t.TempDir(), "pids")
	parent := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	parent.Env = append(os.Environ(), fmt.Sprintf("%s=%s", variable, pids))
	require.NoError(t, parent.Start())
	require.Eventually(t, func() bool { return len(recorded(pids)) == 1 }, 30*time.Second, 5*time.Millisecond)
	require.NoError(t, parent.Process.Kill())
	require.Error(t, parent.Wait())
	requireGone(t, pids)
}
