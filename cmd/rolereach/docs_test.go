package main

import (
	"cmp"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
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

func withFixtures(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(dir, "fixtures"), os.DirFS(filepath.Join(root, "fixtures"))))
	return dir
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
			dir := withFixtures(t)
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

// The commands of a CI job run in a repository whose last commit has the policy, which the work tree has since changed.
func TestTheCommandsOfTheDocsCIJobsRun(t *testing.T) {
	testenv.Program(t, "git")
	block := regexp.MustCompile("(?ms)^```yaml\n(.*?)^```$")
	command := regexp.MustCompile(`(?m)^[ -]*(?:run: )?((?:git|rolereach) .*)$`)
	for path, text := range pages(t) {
		for _, job := range block.FindAllString(text, -1) {
			script := `export BASE=HEAD FILE=access.policy RUNNER_TEMP=.
git init -q && cp fixtures/clinic.policy $FILE && git add $FILE
git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm base
cp fixtures/clinic-proposed.policy $FILE
`
			for _, found := range command.FindAllStringSubmatch(job, -1) {
				script += found[1] + "\n"
			}
			require.Contains(t, shell(t, withFixtures(t), script), "access.policy", path)
		}
	}
}

func TestEveryBenchmarkAndTestThatTheDocsNameExists(t *testing.T) {
	var sources strings.Builder
	require.NoError(t, filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, "_test.go") {
			return err
		}
		text, err := os.ReadFile(path)
		sources.Write(text)
		return err
	}))
	name := regexp.MustCompile("`((?:Benchmark|Test)[A-Z]\\w*)")
	for path, text := range pages(t) {
		for _, found := range name.FindAllStringSubmatch(text, -1) {
			exists := strings.Contains(sources.String(), "func "+found[1]+"(")
			require.True(t, exists, "%s names %s", path, found[1])
		}
	}
}

func TestEveryLinkInTheDocsLeadsSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#: ]*)(?:#([^)]*))?\)`)
	anchors := strings.NewReplacer(" ", "-", ".", "", ",", "", "`", "")
	texts := pages(t)
	for path, text := range texts {
		for _, found := range link.FindAllStringSubmatch(text, -1) {
			target := filepath.Join(filepath.Dir(path), cmp.Or(found[1], filepath.Base(path)))
			_, err := os.Stat(target)
			require.NoError(t, err, path)
			heading := "#-" + found[2] + "\n"
			require.True(t, found[2] == "" || strings.Contains(anchors.Replace(strings.ToLower(texts[target])), heading), "%s: %s", path, found[0])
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
