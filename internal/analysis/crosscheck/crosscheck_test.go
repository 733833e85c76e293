package crosscheck

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

func panelOf(names ...string) Panel {
	return Panel{Limit: context.WithCancel, Contenders: slices.DeleteFunc(Contenders(), func(c *Contender) bool {
		return len(names) > 0 && !slices.Contains(names, c.Name) || strings.Contains(c.Name, "--solver")
	})}
}

func parse(t *testing.T, text string) *Case {
	t.Helper()
	return parseAs(t, "test.policy", text)
}

func parseAs(t *testing.T, name, text string) *Case {
	t.Helper()
	in, err := registry.All().Load(t.Context(), frontend.FromReader(name, strings.NewReader(text)), frontend.Overrides{})
	require.NoError(t, err)
	return &Case{Document: *in}
}

func run(t *testing.T, panel Panel, c *Case) []Question {
	t.Helper()
	questions, err := panel.Run(t.Context(), c)
	require.NoError(t, err)
	return questions
}

// tampered is a session whose results are altered.
type tampered struct {
	Follower
	alter func(context.Context, *analysis.Result)
}

func (s tampered) Check(ctx context.Context) ([]analysis.Result, error) {
	results, err := s.Follower.Check(ctx)
	for i := range results {
		s.alter(ctx, &results[i])
	}
	return results, err
}

func withWrong(panel Panel, alter func(context.Context, *analysis.Result)) Panel {
	panel.Contenders = append(panel.Contenders, &Contender{Name: "wrong", Engine: "wrong", Open: func(c *Case) (Follower, error) {
		session, err := opener(analysis.Options{Engine: "exhaustive"})(c)
		return tampered{session, alter}, err
	}})
	return panel
}

func deny(_ context.Context, r *analysis.Result) { r.Verdict, r.Trace = policy.Unreachable, nil }

// missRevocation is an engine that misses the runs which revoke a role.
func missRevocation(ctx context.Context, r *analysis.Result) {
	if r.Trace != nil && slices.ContainsFunc(r.Trace.Steps, func(s policy.Step) bool { return r.Policy.Rules[s.Rule].Action == policy.Revoke }) {
		deny(ctx, r)
	}
}

const easy = "roles boss, a\nuser u: boss\ncan_assign(boss, true, a)\nnever: anyone has a\n"

func TestEnginesAgreeOnRandomInputs(t *testing.T) {
	summary := Summary{Brief: true}
	for checked, err := range panelOf().RunRandom(t.Context(), 1, 90) {
		require.NoError(t, err)
		summary.Add(checked.Questions)
	}
	var text strings.Builder
	require.NoError(t, summary.WriteText(&text))
	require.Equal(t, Agreed, summary.Status(), text.String())
	require.Equal(t, 45+45*(1+randomSteps), summary.statuses[Agreed])
	require.Greater(t, min(summary.verdicts[Reachable], summary.verdicts[Unreachable]), 80)
	for _, total := range summary.totals {
		require.Positive(t, total.outcomes[Unreachable], total.contender.Name)
	}
}

func TestWhatIsNoVerdictIsNoAgreement(t *testing.T) {
	stall := func(ctx context.Context, r *analysis.Result) {
		<-ctx.Done()
		r.Verdict = policy.Unknown
	}
	panel := withWrong(Panel{}, stall)
	panel.Limit = func(ctx context.Context) (context.Context, context.CancelFunc) {
		return context.WithTimeout(ctx, time.Millisecond)
	}
	timedOut := run(t, panel, parse(t, easy))[0].Answers[0]
	require.Equal(t, TimedOut, timedOut.Outcome)

	panel = panelOf("auto", "auto --jobs 1 --unchecked", "pairs")
	panel.Contenders = append(panel.Contenders, &Contender{Name: "absent", Engine: "absent", Missing: errors.New("no such program")})
	q := run(t, panel, parse(t, easy))[0]
	q.Answers = append(q.Answers, timedOut)
	var got []Outcome
	for _, a := range q.Answers {
		got = append(got, a.Outcome)
	}
	require.Equal(t, []Outcome{Reachable, Reachable, Unknown, NotInstalled, TimedOut}, got)
	require.Equal(t, Unconfirmed, q.Status(), "two variants of one engine confirm nothing")
}

func TestARefusedPropertyDoesNotHideTheOthers(t *testing.T) {
	c := parse(t, `roles boss, deputy, a, b
user u: boss
user v
can_assign(boss, true, a)
can_assign(boss, true, deputy)
can_assign(deputy, not deputy, b)
never: v has b
never: v has a
`)
	questions := run(t, panelOf("backward-graph"), c)
	require.Equal(t, NotApplicable, questions[0].Answers[0].Outcome)
	require.Equal(t, Reachable, questions[1].Answers[0].Outcome)
}

func TestBadEvidenceAndCrashesAreFaults(t *testing.T) {
	for reason, alter := range map[string]func(context.Context, *analysis.Result){
		"it says reachable, but":   func(_ context.Context, r *analysis.Result) { r.Trace = &policy.Trace{} },
		"there is no run":          func(_ context.Context, r *analysis.Result) { r.Trace = nil },
		"it says unreachable, but": func(ctx context.Context, r *analysis.Result) { deny(ctx, r); r.Proof = &evidence.Proof{} },
		"crash: oops":              func(context.Context, *analysis.Result) { panic("oops") },
	} {
		q := run(t, withWrong(Panel{Limit: context.WithCancel}, alter), parse(t, easy))[0]
		require.Equal(t, Faulty, q.Status(), reason)
		require.Contains(t, q.describe(), reason)
	}
}

func TestShrinkingLeavesOnlyWhatTheFaultNeeds(t *testing.T) {
	panel, faults := withWrong(panelOf("auto", "forward"), missRevocation), 0
	for checked, err := range panel.RunRandom(t.Context(), 1, 150) {
		require.NoError(t, err)
		if firstFault(checked.Questions) == nil {
			continue
		}
		faults++
		var before, after strings.Builder
		require.NoError(t, syntax.WritePolicy(&before, checked.Case.Policy))
		small := panel.Shrink(t.Context(), checked)
		require.NotNil(t, small, checked.Case.Name)
		require.NoError(t, syntax.WritePolicy(&after, checked.Case.Policy))
		require.Equal(t, before.String(), after.String(), "shrinking changed its input")
		require.LessOrEqual(t, len(small.Policy.Rules)+len(small.Changes), 7, checked.Case.Name)
		require.LessOrEqual(t, len(small.Policy.Roles), 5, checked.Case.Name)
		require.NotNil(t, firstFault(run(t, panel, saveAndRead(t, small))), checked.Case.Name)
	}
	require.GreaterOrEqual(t, faults, 3)
}

func saveAndRead(t *testing.T, small *Sample) *Case {
	t.Helper()
	paths, err := small.Save(t.TempDir())
	require.NoError(t, err)
	text, err := os.ReadFile(paths[0])
	require.NoError(t, err)
	c := parse(t, string(text))
	if len(small.Changes) == 0 {
		require.Len(t, paths, 1)
		return c
	}
	text, err = os.ReadFile(paths[1])
	require.NoError(t, err)
	parser := c.Language.ChangeParser(c.Policy, paths[1])
	for i, line := range strings.Split(strings.TrimSpace(string(text)), "\n") {
		changes, _, err := parser(i+1, line)
		require.NoError(t, err)
		c.Steps = append(c.Steps, Step{line, changes})
	}
	return c
}

func TestShrinkingKeepsTheChangeThatAStaleEngineMisses(t *testing.T) {
	p, err := generate.Named("quorum", 1, generate.Arguments{"seats": 2, "staff": 2})
	require.NoError(t, err)
	in, err := syntax.FromPolicy(p)
	require.NoError(t, err)
	c := &Case{Document: *in}
	for _, rule := range p.Rules {
		c.Steps = append(c.Steps, Step{Changes: []policy.Change{{Edit: policy.DeleteRule, Rule: rule}}})
	}
	panel := panelOf("auto")
	panel.Contenders = append(panel.Contenders, &Contender{Name: "stale", Open: func(c *Case) (Follower, error) {
		return deaf{unchanging{input: c}}, nil
	}})
	small := panel.Shrink(t.Context(), Checked{c, run(t, panel, c)})
	require.Len(t, small.Changes, 1)
	require.Len(t, small.Policy.Users, 1)
	require.Less(t, len(small.Policy.Rules), len(p.Rules))
	require.NotNil(t, firstFault(run(t, panel, saveAndRead(t, small))))
}

// deaf ignores changes.
type deaf struct{ unchanging }

func (deaf) Apply(*policy.Change) (bool, error) { return true, nil }
