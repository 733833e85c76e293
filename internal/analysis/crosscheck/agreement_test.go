package crosscheck

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit/shared"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

var (
	verdicts  = flag.Int("verdicts", 15_000, "how many verdicts on planted policies to compare with exhaustive search")
	only      = flag.String("engines", "", "the engines to compare, with commas between them; all if empty")
	firstSeed = flag.Uint64("seed", 0, "the first planted policy")
)

func withPolls(polls int) Limit {
	return func(ctx context.Context) (context.Context, context.CancelFunc) {
		return testenv.WithPolls(ctx, polls), func() {}
	}
}

// everyEngine has exhaustive search first, and then each engine on one core, with
// each reduction if it has any. Their work on a case is bounded by counting.
func everyEngine() Panel {
	panel := Panel{Limit: withPolls(50_000)}
	reductions := []string{"all", "none", "-static-users,spare-users"}
	for _, choice := range shared.ListReductions() {
		reductions = append(reductions, choice.Name)
	}
	for _, e := range analysis.Engines() {
		add := func(flags, reductions string) {
			options := analysis.Options{Engine: e.Name, Jobs: 1, Reductions: reductions}
			panel.Contenders = append(panel.Contenders, &Contender{Name: string(e.Name) + flags, Engine: e.Name, OnlyChanges: e.EvolveOnly, Open: opener(options)})
		}
		add("", "")
		if e.UsesReductions {
			for _, list := range reductions {
				add(" --reductions "+list, list)
			}
		}
	}
	oracle := slices.IndexFunc(panel.Contenders, func(c *Contender) bool { return c.Engine == "exhaustive" })
	panel.Contenders[0], panel.Contenders[oracle] = panel.Contenders[oracle], panel.Contenders[0]
	return panel
}

func TestEveryEngineAgreesWithExhaustiveSearchOnPlantedPolicies(t *testing.T) {
	panel := everyEngine()
	panel.Contenders = slices.DeleteFunc(panel.Contenders, func(c *Contender) bool {
		return *only != "" && !slices.Contains(strings.Split(*only+",exhaustive", ","), string(c.Engine))
	})
	planted := func(seed uint64) (*Case, error) { return draw(generate.Planted, seed) }
	summary, compared, policies := Summary{Brief: true}, 0, 0
	for checked, err := range panel.runDrawn(t.Context(), planted, *firstSeed, *verdicts) {
		require.NoError(t, err)
		if q := firstFault(checked.Questions); q != nil {
			t.Fatalf("%s\n%s%v", q.describe(), generate.Describe(checked.Case.Policy), checked.Case.Steps)
		}
		summary.Add(checked.Questions)
		for _, q := range checked.Questions {
			if q.Answers[0].Outcome.Decided() {
				compared += len(q.with(q.Answers[0].Outcome)) - 1
			}
		}
		if policies++; compared >= *verdicts {
			break
		}
	}
	var table strings.Builder
	require.NoError(t, summary.WriteText(&table))
	t.Logf("compared %d verdicts with exhaustive search, on %d policies and their changes\n%s", compared, policies, &table)
	require.GreaterOrEqual(t, compared, *verdicts)
	for _, total := range summary.totals {
		// Methods that are incomplete may say "unknown", but nearly every answer must come within the bound on work.
		decided := total.outcomes[Reachable] + total.outcomes[Unreachable]
		require.Less(t, 20*total.outcomes[TimedOut], decided, total.contender.Name)
		if slices.Contains([]engine.Name{"auto", "symbolic", "forward", "incfwdwsa"}, total.contender.Engine) {
			require.Zero(t, total.outcomes[Unknown]+total.outcomes[NotApplicable], total.contender.Name)
		}
		if total.contender.Engine == "iasasp" {
			require.Less(t, 2*total.outcomes[Unknown], decided, "iasasp is stopped after so many calls of its solver")
		}
	}
}

// fault reads an input that a release got wrong. It has an empty step, so that the incremental engines take part.
func fault(t *testing.T, name string) *Case {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	c := parseAs(t, name, string(text))
	c.Steps = []Step{{}}
	return c
}

func TestNoEngineLosesARunThroughANegatedAdministrator(t *testing.T) {
	for _, name := range []string{"negated-admin.policy", "negated-admin.arbac"} {
		for _, q := range run(t, everyEngine(), fault(t, name)) {
			require.Equal(t, Reachable, q.verdict(), name)
			for _, a := range q.Answers {
				require.Contains(t, []Outcome{Reachable, Unknown, NotApplicable}, a.Outcome, a.Contender.Name)
			}
		}
	}
}

func TestForwardSearchesDecidePoliciesWithNewcomersInFewStates(t *testing.T) {
	for name, unreachable := range map[string]string{"slow-newcomers.policy": "q6", "slow-symbolic.policy": "q4"} {
		panel := panelOf("forward", "guided", "incfwdwsa")
		panel.Limit = withPolls(500_000)
		for _, q := range run(t, panel, fault(t, name)) {
			want := Reachable
			if q.Name == unreachable {
				want = Unreachable
			}
			for _, a := range q.Answers {
				require.Equal(t, want, a.Outcome, "%s, %s, %s", name, q.Name, a.Contender.Name)
				require.Less(t, a.Stats.States, 5000, "%s, %s, %s", name, q.Name, a.Contender.Name)
			}
		}
	}
}
