// Package testenv finds what some tests need from outside the project. Such a
// test is skipped when the thing is absent, and fails instead when its name is
// in the comma-separated ROLEREACH_REQUIRE.
package testenv

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Program is the path of a program such as z3, cvc5 or chromium.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name, name+" is not installed")
	}
	return path
}

// Corpus is the folder of public policies, with their verdicts in expected.tsv.
func Corpus(t testing.TB) string {
	t.Helper()
	dir := os.Getenv("ROLEREACH_CORPUS")
	if dir == "" {
		Missing(t, "corpus", "ROLEREACH_CORPUS does not name a folder of public policies")
	}
	return dir
}

// Missing ends the test because the named thing is absent.
func Missing(t testing.TB, name, message string) {
	t.Helper()
	if slices.Contains(strings.Split(os.Getenv("ROLEREACH_REQUIRE"), ","), name) {
		t.Fatal(message)
	}
	t.Skip(message)
}
