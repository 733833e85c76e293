package shared

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

type publicCase struct {
	file     string
	policy   *policy.Policy
	verdicts []string
}

// publicCases leaves out the bank policies, in which one user alone has too many role sets to list.
func publicCases(t testing.TB) []publicCase {
	t.Helper()
	dir := testenv.Corpus(t)
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(dir, name))
		require.NoError(t, err)
		return string(text)
	}
	var cases []publicCase
	for _, line := range strings.Split(strings.TrimSpace(read("expected.tsv")), "\n")[1:] {
		fields := strings.Fields(line)
		if strings.HasPrefix(fields[0], "Bank") {
			continue
		}
		doc, err := syntax.Parse(fields[0], read(fields[0]), "")
		require.NoError(t, err)
		if fields[1] != "-" {
			require.NoError(t, doc.Override(frontend.Overrides{Goal: []string{fields[1]}}))
		}
		cases = append(cases, publicCase{fields[0], doc.Policy, strings.Split(fields[2], ",")})
	}
	return cases
}

func TestPublicPolicies(t *testing.T) {
	for _, c := range publicCases(t) {
		t.Run(c.file, func(t *testing.T) {
			for i, want := range c.verdicts {
				result := decide(t, translate.Compile(c.policy, c.policy.Properties[i]), Options{Jobs: 1})
				require.Equal(t, want, result.Verdict.String())
			}
		})
	}
}
