package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// released holds files that a released version wrote. Its README says how.
const released = "testdata/released"

func TestWhatAReleaseStoredStillOpens(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { return os.CopyFS(env.WorkDir, os.DirFS(released)) },
	})
}

func copyOfReleased(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(released)))
	return dir
}

func releasedLines(t *testing.T, name string) []string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(released, name))
	require.NoError(t, err)
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

type outcome struct {
	stdout, stderr string
	code           int
}

func run(t *testing.T, dir string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "rolereach", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	if err := cmd.Run(); !errors.As(err, new(*exec.ExitError)) {
		require.NoError(t, err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// member is a place in a JSON report, such as check/results/verdict, with the type found there.
type member struct{ path, kind string }

// members lists the values at each place of a stream of JSON documents. The items of a list share its place.
type members map[member][]any

func (m members) read(t *testing.T, command string, stream []byte) {
	t.Helper()
	for decoder := json.NewDecoder(bytes.NewReader(stream)); ; {
		var document any
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return
		}
		require.NoError(t, err)
		m.add(command, document)
	}
}

func (m members) add(place string, value any) {
	// Which counters a result has depends on the engine that answers, so it is enough that some result has each.
	if path.Base(path.Dir(place)) == "stats" && path.Base(place) != "seconds" {
		place = path.Join("stats", path.Base(place))
	}
	key := member{place, fmt.Sprintf("%T", value)}
	m[key] = append(m[key], value)
	switch value := value.(type) {
	case map[string]any:
		for name, part := range value {
			m.add(path.Join(place, name), part)
		}
	case []any:
		for _, item := range value {
			m.add(place, item)
		}
	}
}

// A member that is optional need only turn up in one of a command's reports.
func TestReleasedReportsKeepTheirMembersAndExitCodes(t *testing.T) {
	t.Parallel()
	answers := []string{"version", "verdict", "status", "verified", "newly_violated", "complete"}
	dir, before, after := copyOfReleased(t), members{}, members{}
	for i, line := range releasedLines(t, "reports.txt") {
		fields := strings.Fields(line)
		command, code := fields[0], fields[1]
		stored, err := os.ReadFile(filepath.Join(dir, "reports", fmt.Sprint(i+1, ".json")))
		require.NoError(t, err)
		require.NotEmpty(t, stored, line)
		now := run(t, dir, slices.Concat([]string{command}, fields[2:], []string{"--format", "json"})...)
		assert.Equal(t, code, strconv.Itoa(now.code), "%s\n%s", line, now.stderr)
		before.read(t, command, stored)
		after.read(t, command, []byte(now.stdout))
	}
	for key, values := range before {
		if assert.NotEmpty(t, after[key], "%s, a %s, is gone", key.path, key.kind) && slices.Contains(answers, path.Base(key.path)) {
			assert.Equal(t, values, after[key], key.path)
		}
	}
}

// releasedFlag is a line of a released command's help.
type releasedFlag struct {
	short, long string
	hasValue    bool
	choices     []string
}

func releasedFlags(t *testing.T) map[string][]releasedFlag {
	t.Helper()
	usage := regexp.MustCompile(`^([a-z ]*): (?:(-.), )?(--[a-z-]+)( \S+)?  (.*)$`)
	choices := regexp.MustCompile(`: ([a-z0-9-]+(?:, [a-z0-9-]+)+)(?: \(default .*\))?$`)
	flags := map[string][]releasedFlag{}
	for _, line := range releasedLines(t, "flags.txt") {
		parts := usage.FindStringSubmatch(line)
		require.NotNil(t, parts, line)
		flag := releasedFlag{short: parts[2], long: parts[3], hasValue: parts[4] != ""}
		if listed := choices.FindStringSubmatch(parts[5]); listed != nil {
			flag.choices = strings.Split(listed[1], ", ")
		}
		flags[parts[1]] = append(flags[parts[1]], flag)
	}
	return flags
}

func TestReleasedCommandsAndFlagsAreStillAccepted(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for command, flags := range releasedFlags(t) {
		words := strings.Fields(command)
		all := slices.Clone(words)
		for _, flag := range flags {
			for _, name := range strings.Fields(flag.short + " " + flag.long) {
				if !flag.hasValue {
					all = append(all, name)
					continue
				}
				// Only a flag that is known, and takes a value, draws this complaint.
				assert.Contains(t, run(t, dir, append(slices.Clip(words), name)...).stderr, "needs an argument", "%s %s", command, name)
			}
			for _, choice := range flag.choices {
				all = append(all, flag.long, choice)
			}
		}
		// --help is among the flags, so nothing is run.
		help := run(t, dir, all...)
		assert.Zero(t, help.code, "%s\n%s", all, help.stderr)
		assert.Contains(t, help.stdout, "Usage:\n  rolereach "+command)
	}
}

func TestReleasedEnginesStillAnswer(t *testing.T) {
	t.Parallel()
	dir, flags := copyOfReleased(t), releasedFlags(t)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "none.changes"), nil, 0o666))
	const question = "warehouse.asasp --goal 5 --user u2 --format json"
	for command, files := range map[string]string{"check": question, "evolve": question + " none.changes"} {
		at := slices.IndexFunc(flags[command], func(flag releasedFlag) bool { return flag.long == "--engine" })
		require.NotEmpty(t, flags[command][at].choices)
		for _, engine := range flags[command][at].choices {
			got := run(t, dir, slices.Concat([]string{command, "--engine", engine}, strings.Fields(files))...)
			assert.Contains(t, got.stdout, `"verdict":"unreachable"`, "%s --engine %s\n%s", command, engine, got.stderr)
		}
	}
}
