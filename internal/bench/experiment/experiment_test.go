package experiment

import (
	"context"
	"encoding/xml"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit/separate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func quick() Settings { return Settings{Seed: 1, Quick: true, Workers: 2, Limit: context.WithCancel} }

func quietly(int, int, string) {}

func open(t *testing.T, root string, suite Suite) *Record {
	t.Helper()
	r, err := Open(root, suite, quick())
	require.NoError(t, err)
	return r
}

func TestEverySuiteRunsAndReports(t *testing.T) {
	for _, suite := range Suites() {
		t.Run(suite.Name, func(t *testing.T) {
			r := open(t, t.TempDir(), suite)
			require.NoError(t, r.Run(t.Context(), Shard{}, quietly))
			page, err := r.Report()
			require.NoError(t, err)
			require.NotContains(t, page, "unfinished")
			require.NotContains(t, page, "no such goal")
			plots, err := filepath.Glob(filepath.Join(r.folder, "*.svg"))
			require.NoError(t, err)
			require.Len(t, plots, strings.Count(page, "!["))
			for _, plot := range plots {
				text, err := os.ReadFile(plot)
				require.NoError(t, err)
				require.NoError(t, xml.Unmarshal(text, new(struct{})))
				require.NotRegexp(t, "NaN|Inf", string(text))
			}
		})
	}
}

func TestPoliciesHaveThePapersSizes(t *testing.T) {
	iasasp, evolving := iasaspPolicies(&Settings{}), evolvingPolicies(&Settings{})
	for name, want := range map[string]struct {
		from                 source
		engine               engine.Name
		assign, revoke, goal int
		verdict              policy.Verdict
		separate             bool
	}{
		"B1":    {iasasp[0], "forward", 313, 64, 5, policy.Reachable, true},
		"B2":    {iasasp[1], "forward", 313, 64, 2, policy.Unreachable, true},
		"B5":    {iasasp[2], "forward", 296, 55, 3, policy.Reachable, false},
		"B6":    {iasasp[3], "forward", 296, 55, 1, policy.Unreachable, false},
		"goal1": {evolving[0], "forward", 313, 22, 10, policy.Reachable, true},
		"goal2": {evolving[1], "forward", 313, 22, 4, policy.Unreachable, true},
		"goal3": {evolving[2], "backward-graph", 75, 10, 4, policy.Reachable, true},
		"goal4": {evolving[3], "backward-graph", 75, 10, 4, policy.Unreachable, true},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := want.from(t.Context())
			require.NoError(t, err)
			var rules [2]int
			for _, rule := range p.Rules {
				rules[rule.Action]++
			}
			require.Equal(t, [2]int{want.assign, want.revoke}, rules)
			require.Equal(t, want.goal, max(1, len(p.Properties[0].Condition.Args)))
			require.Equal(t, want.separate, separate.Applies(translate.Compile(p, p.Properties[0])))
			result, err := analysis.Decide(t.Context(), p, p.Properties[0], analysis.Options{Engine: want.engine, Jobs: 1})
			require.NoError(t, err)
			require.Equal(t, want.verdict, result.Verdict)
			require.InDelta(t, 22_000, result.Stats.States, 12_000)
		})
	}
}

func TestOnlyTheLastChangeOfTable2AltersTheVerdict(t *testing.T) {
	sources := evolvingPolicies(&Settings{})
	for _, from := range sources[:2] {
		p, err := from(t.Context())
		require.NoError(t, err)
		changes, err := untilVerdictChanges(t.Context(), p, 1)
		require.NoError(t, err)
		first, err := verdictOf(t.Context(), p, p.Properties[0])
		require.NoError(t, err)
		edits := translate.NewEditor(p)
		for i := range changes {
			changed, err := edits.Apply(&changes[i])
			require.NoError(t, err)
			require.True(t, changed)
			verdict, err := verdictOf(t.Context(), edits.Live(), p.Properties[0])
			require.NoError(t, err)
			require.Equal(t, i < len(changes)-1, verdict == first)
		}
	}
}

// counting is a suite of seven trials that notes which are made.
func counting(made *[]int, during func(instance int)) Suite {
	return Suite{Name: "counting", trials: func(*Settings) []trial {
		return repeat(place{"group", "setting"}, 7, func(_ context.Context, i int) ([]measurement, error) {
			*made = append(*made, i)
			during(i)
			return []measurement{{Method: "=1+1", Outcome: finished, Seconds: float64(i)}}, nil
		})
	}, report: func(r *report) { r.times(view{"group", "Title", "axis"}, linear) }}
}

func TestResumingRepeatsOnlyTheInterruptedTrial(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var made []int
	root, suite := t.TempDir(), counting(&made, func(i int) {
		if i == 3 {
			interrupt()
		}
	})
	require.ErrorIs(t, open(t, root, suite).Run(ctx, Shard{}, quietly), context.Canceled)
	require.NoError(t, open(t, root, suite).Run(t.Context(), Shard{}, quietly))
	require.Equal(t, []int{0, 1, 2, 3, 3, 4, 5, 6}, made)
}

func TestShardsCoverASuiteOnceAndMerge(t *testing.T) {
	for _, first := range []Shard{{0, 3}, {1, 3}, {1, 8}} { // the last has more shards than trials
		var made []int
		suite := counting(&made, func(int) {})
		whole := open(t, t.TempDir(), suite)
		for i := range first.Count {
			root := t.TempDir()
			require.NoError(t, open(t, root, suite).Run(t.Context(), Shard{first.Index + i, first.Count}, quietly))
			require.NoError(t, whole.Merge(root))
		}
		require.NoError(t, whole.Run(t.Context(), Shard{}, quietly))
		require.ElementsMatch(t, []int{0, 1, 2, 3, 4, 5, 6}, made)
		page, err := whole.Report()
		require.NoError(t, err)
		require.Contains(t, page, "| setting | 7 | 3000 |")
		table, err := fs.ReadFile(os.DirFS(whole.folder), "results.csv")
		require.NoError(t, err)
		require.Contains(t, string(table), "\ngroup,setting,3,'=1+1,finished,2.000000000,")
	}
}

func TestForeignRecordsAreRefused(t *testing.T) {
	root, suite := t.TempDir(), counting(new([]int), func(int) {})
	r := open(t, root, suite)
	require.NoError(t, r.Run(t.Context(), Shard{}, quietly))
	path := trialPath(r.folder, 2)
	saved, err := os.ReadFile(path)
	require.NoError(t, err)
	for message, text := range map[string]string{
		"other settings": strings.Replace(string(saved), "seed 1", "seed 2", 1),
		"has version 2":  strings.Replace(string(saved), `"version":1`, `"version":2`, 1),
		"another form":   strings.Replace(string(saved), "instance 3", "instance 4", 1),
		"is damaged":     string(saved[:40]),
	} {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := Open(root, suite, quick())
		require.ErrorContains(t, err, message)
		require.ErrorContains(t, open(t, t.TempDir(), suite).Merge(root), message)
	}
}

func TestTimeOutsAreRecordedAndGiveBounds(t *testing.T) {
	p, err := generate.Named("rings", 1, nil)
	require.NoError(t, err)
	s := Settings{Limit: func(ctx context.Context) (context.Context, context.CancelFunc) { return context.WithTimeout(ctx, 0) }}
	measured, err := s.compare(t.Context(), []method{afresh("forward")}, p, nil)
	require.NoError(t, err)
	require.Equal(t, crosscheck.TimedOut, measured[0].Outcome)

	late, done := cell{{Outcome: crosscheck.TimedOut, Seconds: 4}}, cell{{Outcome: crosscheck.Reachable, Seconds: 1}}
	require.Equal(t, "≥ 4 (1 unfinished)", divide(late, done).String())
	require.Equal(t, "≤ 0.25 (1 unfinished)", divide(done, late).String())
	require.Equal(t, "- (2 unfinished)", divide(late, late).String())
}

func TestDifferentVerdictsAreAFault(t *testing.T) {
	p, err := generate.Named("rings", 1, nil)
	require.NoError(t, err)
	// Each session copies the policy as it opens, so the second method is given one without rules.
	s := Settings{Limit: func(ctx context.Context) (context.Context, context.CancelFunc) {
		p.Rules = nil
		return context.WithCancel(ctx)
	}}
	_, err = s.compare(t.Context(), []method{afresh("forward"), afresh("symbolic")}, p, nil)
	require.ErrorAs(t, err, new(*evidence.SelfCheckError))
	require.ErrorContains(t, err, "forward afresh says reachable and symbolic afresh says unreachable")
}
