package cli

import (
	"context"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/cli/exit"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/policy"
)

// shortSighted is an engine that misses every run of more than one step.
type shortSighted struct{ crosscheck.Follower }

func (s shortSighted) Check(ctx context.Context) ([]analysis.Result, error) {
	results, err := s.Follower.Check(ctx)
	for i, r := range results {
		if r.Trace != nil && len(r.Trace.Steps) > 1 {
			results[i].Verdict, results[i].Trace = policy.Unreachable, nil
		}
	}
	return results, err
}

func crosscheckShortSighted(t *testing.T, args ...string) (shrunk []string) {
	t.Helper()
	cmd := crosscheckAmong(registry.All(), func() []*crosscheck.Contender {
		return append(crosscheck.Contenders()[:1], &crosscheck.Contender{Name: "wrong", Open: func(c *crosscheck.Case) (crosscheck.Follower, error) {
			session, err := analysis.NewSession(c.Policy, analysis.Options{Engine: "exhaustive"})
			return shortSighted{session}, err
		}})
	})
	cmd.SilenceUsage = true
	var stdout, stderr strings.Builder
	code := run(t.Context(), cmd, append(args, "--format", "json", "--out", t.TempDir()), nil, &stdout, &stderr)
	require.Equal(t, exit.SelfCheck, code, stderr.String())
	var summary struct {
		Status string
		Shrunk []string
	}
	require.NoError(t, json.Unmarshal([]byte(stdout.String()), &summary))
	require.Equal(t, "faulty", summary.Status)
	require.NotEmpty(t, summary.Shrunk)
	return summary.Shrunk
}

func TestCrosscheckShrinksADisagreement(t *testing.T) {
	for _, args := range [][]string{
		{fixtures + "/bank.arbac"}, {fixtures + "/clinic.policy", fixtures + "/clinic.changes"}, {fixtures + "/campus.abac"}, {"--random", "50"},
	} {
		shrunk := crosscheckShortSighted(t, args...)
		text, err := os.ReadFile(shrunk[0])
		require.NoError(t, err)
		require.LessOrEqual(t, strings.Count(string(text), "can_"), 3, string(text))
		crosscheckShortSighted(t, shrunk...)
	}
}
