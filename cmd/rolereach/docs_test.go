package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testenv"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"rolereach": main}) }

const root = "../.."

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NoError(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[path] = string(text)
	}
	return texts
}

// shell runs commands until one ends with more than 1, the code for a violated property. It returns their standard output.
func shell(t *testing.T, dir, commands string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "bash"), "-c", "set -o pipefail; trap '(($? <= 1)) || exit 2' ERR\n"+commands+"\nexit 0")
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "TMPDIR="+dir)
	stdout, err := cmd.Output()
	require.NoError(t, err, "%s\n%s", commands, stderr.String())
	return string(stdout)
}

// An sh block must run. In a console block, each command must also print what follows it, times aside.
func TestEveryCommandInTheDocsRuns(t *testing.T) {
	block := regexp.MustCompile("(?ms)^```(sh|console)\n(.*?)^```$")
	timing := regexp.MustCompile(` *[0-9][0-9.e-]* ?(µs|ms|s)\b|"seconds": ?[0-9.e-]+`)
	withoutTimes := func(output string) string { return strings.TrimSpace(timing.ReplaceAllString(output, "")) }
	for path, text := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			require.NoError(t, os.CopyFS(filepath.Join(dir, "fixtures"), os.DirFS(filepath.Join(root, "fixtures"))))
			for _, found := range block.FindAllStringSubmatch(text, -1) {
				if found[1] == "sh" {
					shell(t, dir, found[2])
					continue
				}
				for _, exchange := range strings.Split("\n"+found[2], "\n$ ")[1:] {
					command, want, _ := strings.Cut(exchange, "\n")
					require.Equal(t, withoutTimes(want), withoutTimes(shell(t, dir, command)), command)
				}
			}
		})
	}
}

func TestEveryLinkInTheDocsLeadsToAFile(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#: ]+)(#[^)]*)?\)`)
	for path, text := range pages(t) {
		for _, found := range link.FindAllStringSubmatch(text, -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(path), found[1]))
			require.NoError(t, err, path)
		}
	}
}

func TestTheArchitecturePageNamesEveryPackage(t *testing.T) {
	page := pages(t)[filepath.Join(root, "docs", "architecture.md")]
	entries, err := os.ReadDir(filepath.Join(root, "internal"))
	require.NoError(t, err)
	for _, entry := range entries {
		require.Regexp(t, "`"+entry.Name()+"[`/]", page)
	}
}
