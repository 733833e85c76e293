package asroles_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func mustTranslate(t testing.TB, p *abac.Policy) *asroles.Translation {
	t.Helper()
	translation, err := asroles.Translate(p)
	require.NoError(t, err)
	require.NoError(t, translation.Policy.Validate())
	return translation
}

func check(t testing.TB, p *abac.Policy, options analysis.Options) (*asroles.Translation, []analysis.Result) {
	t.Helper()
	translation := mustTranslate(t, p)
	results, err := analysis.Check(t.Context(), translation.Policy, options.For(translation.Document()))
	if err != nil {
		t.Fatalf("%v:\n%s", err, abactest.Text(t, p))
	}
	return translation, results
}

func confirm(translation *asroles.Translation, results []analysis.Result) error {
	for _, r := range results {
		if r.Trace != nil {
			if err := translation.Confirm(r.Policy, r.Property, r.Trace); err != nil {
				return err
			}
		}
	}
	return nil
}

func verdicts(results []analysis.Result) (all []policy.Verdict) {
	for _, r := range results {
		all = append(all, r.Verdict)
	}
	return all
}

func sentences(translation *asroles.Translation, r *analysis.Result) (all []string) {
	for _, step := range translation.Run(r.Policy, r.Property, r.Trace).Steps {
		all = append(all, step.Sentence())
	}
	return all
}

func TestAgreesWithExhaustiveSearch(t *testing.T) {
	for _, class := range workload.Classes() {
		t.Run(class.String(), func(t *testing.T) {
			for seed := range uint64(150) {
				p := workload.Small(class, seed)
				want := abactest.Verdicts(t, p)
				translation, results := check(t, p, analysis.Options{Jobs: 1, Unchecked: seed%2 == 1})
				require.Equal(t, want, verdicts(results), "seed %d", seed)
				if r := &results[0]; r.Verdict == no && seed%2 == 0 {
					require.True(t, r.Checked, "seed %d", seed)
					require.NoError(t, certificate.CheckProof(t.Context(), translation.Policy, r.Property, r.Proof), "seed %d", seed)
				}
				// Neither the planners nor the folding of constants has a part in this one.
				results, err := analysis.Check(t.Context(), translation.Policy, analysis.Options{Jobs: 1})
				require.NoError(t, err)
				require.Equal(t, want, verdicts(results), "seed %d", seed)
				require.NoError(t, confirm(translation, results), "seed %d", seed)
			}
		})
	}
}

func TestEveryEngineAgreesWithExhaustiveSearch(t *testing.T) {
	decided := map[engine.Name]int{}
	for seed := range uint64(60) {
		p := workload.Small(abac.Class{Scheme: abac.G1Plus}, seed)
		translation, want := mustTranslate(t, p), abactest.Verdicts(t, p)[0]
		for _, info := range analysis.Engines() {
			results, err := analysis.Check(t.Context(), translation.Policy, analysis.Options{Engine: info.Name, Jobs: 1}.For(translation.Document()))
			if _, refused := errors.AsType[*engine.NotApplicableError](err); refused {
				continue
			}
			require.NoError(t, err, "%s, seed %d", info.Name, seed)
			require.Contains(t, []policy.Verdict{want, policy.Unknown}, results[0].Verdict, "%s, seed %d", info.Name, seed)
			if results[0].Verdict == want {
				decided[info.Name]++
			}
		}
	}
	for _, info := range analysis.Engines() {
		assert.Positive(t, decided[info.Name], info.Name)
	}
}

func TestConstantsOfALongChain(t *testing.T) {
	var text strings.Builder
	text.WriteString("attribute a: v0\nuser u: a = {v0}\npossible u has v60 in a\n")
	for i := 60; i > 0; i-- {
		fmt.Fprintf(&text, "attribute a: v%d\ncan_add_user(A, v%d in a, a, v%[1]d)\n", i, i-1)
	}
	_, results := check(t, abactest.Parse(t, text.String()), analysis.Options{Engine: "exhaustive"})
	assert.Equal(t, yes, results[0].Verdict)
}

func TestConfirmRejectsABadTrace(t *testing.T) {
	translation, results := check(t, campus(t), analysis.Options{})
	slices.Reverse(results[0].Trace.Steps)
	var failure *evidence.SelfCheckError
	require.ErrorAs(t, confirm(translation, results), &failure)
	slices.Reverse(results[0].Trace.Steps)
	results[0].Trace.Steps = results[0].Trace.Steps[:2]
	require.ErrorContains(t, confirm(translation, results), "does not end in the goal")
}

func TestAllSixRequestsInJSON(t *testing.T) {
	translation, results := check(t, abactest.Parse(t, `attribute a: x, y, done
groups G
user u
can_add_user(A, true, a, x)
can_assign(B, x in a, G)
can_add_group(A, true, a, y)
can_delete_user(A, y in effective a and G in groups, a, x)
can_delete_group(A, true, a, y)
can_add_user(A, G in groups and effective a = {}, a, done)
can_remove(B, true, G)
never goal: u has done in a and groups = {}`), analysis.Options{})
	var out strings.Builder
	w, err := report.NewWriter(&out, report.JSON, report.Options{})
	require.NoError(t, err)
	require.NoError(t, w.Write(report.New("test.abac", results, translation)))
	for _, want := range []string{
		`"property":"never: u has done in a and groups = {}"`,
		`{"action":"add","admin":"A","user":"u","attribute":"a","value":"x","rule":"can_add_user(A, true, a, x)","line":4}`,
		`{"action":"assign","admin":"B","user":"u","group":"G","rule":"can_assign(B, x in a, G)","line":5}`,
		`{"action":"add","admin":"A","group":"G","attribute":"a","value":"y",`,
		`{"action":"delete","admin":"A","user":"u","attribute":"a","value":"x",`,
		`{"action":"delete","admin":"A","group":"G","attribute":"a","value":"y",`,
		`{"action":"remove","admin":"B","user":"u","group":"G",`,
	} {
		assert.Contains(t, strings.NewReplacer(`": `, `":`, `, "`, `,"`).Replace(out.String()), want)
	}
}

func TestGoalsAndRulesKeepTheirNamesAcrossVersions(t *testing.T) {
	const rule = "can_add_group(A, not x in effective a, a, y)"
	before := mustTranslate(t, abactest.Parse(t, "attribute a: x, y\ngroups G\nuser u in G\n"+rule))
	after := mustTranslate(t, abactest.Parse(t, "attribute b: x\nattribute a: y, z, x\ngroups H, G\nuser u in G\n"+rule))
	assert.Subset(t, after.Policy.Roles, before.Policy.Roles)
	assert.Equal(t, before.Policy.RuleText(&before.Policy.Rules[0]), after.Policy.RuleText(&after.Policy.Rules[1]))
	assert.Equal(t, rule, after.Rule(after.Policy, &after.Policy.Rules[1]))

	asked := *before.Policy
	for _, goal := range before.Goals(before.Policy, after.Policy) {
		asked.Properties = append(asked.Properties, policy.Property{Name: goal.Name, Condition: goal.Condition})
	}
	results, err := analysis.Check(t.Context(), &asked, analysis.Options{}.For(before.Document()))
	require.NoError(t, err)
	assert.Equal(t, []policy.Verdict{yes, no, yes}, verdicts(results))
	assert.Equal(t, "never: anyone has G in effective groups", before.Claim(&asked, asked.Properties[0]))
	assert.Equal(t, "never: anyone has y in effective a", before.Claim(&asked, asked.Properties[2]))
	assert.Equal(t, []string{"A gives a y to group G"}, sentences(before, &results[2]))
}

func TestEffectiveValuesAreNotMultipliedOut(t *testing.T) {
	flatRules := func(groups int) int {
		parameters := workload.Defaults(workload.General)
		parameters.Groups = groups
		p, err := workload.Generate(parameters)
		require.NoError(t, err)
		roles := mustTranslate(t, p).Policy
		m := translate.Compile(roles, roles.Properties[0])
		return len(m.Rules) + len(m.Goals)
	}
	assert.Less(t, flatRules(20), 4*flatRules(10))
}

func TestRefusesAHugeTranslation(t *testing.T) {
	var text strings.Builder
	text.WriteString("attribute a: x\ncan_add_group(A, " + strings.Repeat("x in effective a and ", 70) + "true, a, x)\ngroups G0\n")
	for g := 1; g < 1000; g++ {
		fmt.Fprintf(&text, "groups G%d\nhierarchy G%[1]d > G%d\n", g, g-1)
	}
	_, err := asroles.Translate(abactest.Parse(t, text.String()))
	require.ErrorContains(t, err, "test.abac:2:1: spelled out for every group")
}
