package certificate_test

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

func text(t testing.TB, c *certificate.Certificate) string {
	t.Helper()
	var b bytes.Buffer
	require.NoError(t, c.Write(&b))
	return b.String()
}

func read(t testing.TB, text string) *certificate.Certificate {
	t.Helper()
	c, err := certificate.Read("c.json", strings.NewReader(text))
	require.NoError(t, err)
	return c
}

// saved is the certificate of the claims after a trip through a file.
func saved(t testing.TB, p *policy.Policy, claims ...certificate.Claim) *certificate.Certificate {
	t.Helper()
	return read(t, text(t, certificate.New(p, claims)))
}

func verify(t testing.TB, p *policy.Policy, c *certificate.Certificate) certificate.Report {
	t.Helper()
	report, err := certificate.Verify(t.Context(), p, c)
	require.NoError(t, err)
	return report
}

func parse(t testing.TB, text string) *policy.Policy {
	t.Helper()
	doc, err := syntax.Parse("p.policy", text, "")
	require.NoError(t, err)
	return doc.Policy
}

func testdata(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

// replaced makes replacements, each of which must apply.
func replaced(t testing.TB, text string, pairs ...string) string {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		require.Contains(t, text, pair[0])
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text
}

func proofClaim(p *policy.Policy, proof *evidence.Proof) certificate.Claim {
	return certificate.Claim{Property: p.Properties[0], Verdict: policy.Unreachable, Proof: proof}
}

func TestVersion1AlwaysOpens(t *testing.T) {
	p, golden := parse(t, testdata(t, "council.policy")), testdata(t, "council.v1.json")
	c := read(t, golden)
	report := verify(t, p, c)
	require.True(t, report.Proved(), "%+v", report)
	require.Equal(t, certificate.Overrides{Trust: []string{"cy"}}, c.Overrides)

	var claims []certificate.Claim
	for _, outcome := range report {
		claims = append(claims, outcome.Claim)
	}
	again := certificate.New(p, claims)
	again.Overrides = c.Overrides
	require.Equal(t, golden, text(t, again))
	require.True(t, verify(t, p, read(t, "\ufeff"+strings.ReplaceAll(golden, "\n", "\r\n"))).Proved())
}

// edit is a change to the council's policy or certificate, with the first rejection that it earns.
type edit struct {
	policy, certificate []string
	rejection           string
}

func (e edit) apply(t *testing.T) (*policy.Policy, *certificate.Certificate) {
	t.Helper()
	return parse(t, replaced(t, testdata(t, "council.policy"), e.policy...)), read(t, replaced(t, testdata(t, "council.v1.json"), e.certificate...))
}

func edits() map[string]edit {
	const drafting = "can_assign(Clerk, true, Drafted)"
	type pairs = []string
	return map[string]edit{
		"none":                   {},
		"lines and roles move":   {policy: pairs{"roles Candidate,", "\n\nroles Spare, Candidate,"}},
		"another rule allows it": {policy: pairs{drafting, "can_assign(Chair, false, Drafted)\ncan_assign(Clerk, not Passed, Drafted)"}},
		"a role that is gone":    {certificate: pairs{`[["holds Chair", "holds Clerk"]]`, `[["holds Chair", "lacks Gone", "holds Clerk"]], [["holds Gone"]]`}},
		"the rule is gone":       {policy: pairs{drafting, ""}, rejection: `step 2: no rule lets ann assign Drafted to "guest#1"`},
		"the actor is trusted":   {policy: pairs{"trusted cy", "trusted cy, ann"}, rejection: "step 1: the administrator is trusted, and so never acts"},
		"no newcomers":           {policy: pairs{"newcomers guest: Guest", "", "newcomer guest has", "anyone has"}, rejection: `the policy has no user "guest#1"`},
		"another goal":           {policy: pairs{"has Drafted", "has Passed"}, rejection: "the run does not end in the goal"},
		"a second candidate":     {policy: pairs{"user cy", "user cy: Candidate"}, rejection: "the eligible users (2) are not fewer than the seats (2)"},
		"a seat can be left": {
			policy:    pairs{drafting, drafting + "\ncan_revoke(true, Clerk)"},
			rejection: "can_revoke(true, Clerk) (line 11) can empty the seat of a user who holds Clerk",
		},
		"a new property":     {policy: pairs{`never "stalemate"`, "never \"new\": anyone has false\nnever \"stalemate\""}, rejection: "the certificate has no evidence for this property"},
		"a property is gone": {policy: pairs{`never "stalemate"`, "#"}, rejection: "the policy has no property for this claim"},
		"a false verdict":    {certificate: pairs{`"reachable"`, `"unreachable"`}, rejection: "the certificate says unreachable, and has no evidence of that"},
		"a false action":     {certificate: pairs{`"assign"`, `"revoke"`}, rejection: "step 1: no rule lets ann revoke Clerk from ann"},
		"a false kind":       {certificate: pairs{`"headcount"`, `"invariant"`}, rejection: "the invariant does not exclude the goal, Passed"},
	}
}

func TestEvidenceIsJudgedOnItsMerits(t *testing.T) {
	for name, e := range edits() {
		t.Run(name, func(t *testing.T) {
			p, c := e.apply(t)
			report, rejection := verify(t, p, c), ""
			if i := slices.IndexFunc(report, func(o certificate.Outcome) bool { return o.Rejection != nil }); i >= 0 {
				rejection = report[i].Rejection.Error()
			}
			require.Equal(t, e.rejection, rejection)
			require.Equal(t, e.rejection == "", report.Proved())
		})
	}
}

func TestNothingProvesNothing(t *testing.T) {
	p, proof := clinic()
	require.False(t, verify(t, p, saved(t, p)).Proved())
	require.False(t, verify(t, p, saved(t, p, proofClaim(p, nil))).Proved())
	require.False(t, verify(t, p, saved(t, p, proofClaim(p, proof), proofClaim(p, &evidence.Proof{}))).Proved())
	p.Properties = nil
	require.False(t, verify(t, p, saved(t, p)).Proved())
}

func TestPropertiesMayShareAName(t *testing.T) {
	p, c := edit{certificate: []string{`"drafts"`, `"both"`, `"stalemate"`, `"both"`}}.apply(t)
	for i := range p.Properties {
		p.Properties[i].Name = "both"
	}
	require.True(t, verify(t, p, c).Proved())
	slices.Reverse(p.Properties)
	report := verify(t, p, c)
	require.True(t, report.Proved())
	require.Equal(t, policy.Reachable, report[2].Verdict)
	p.Properties[0].Condition = policy.True()
	require.False(t, verify(t, p, c).Proved())
}

func TestResolveKeepsWhatStillApplies(t *testing.T) {
	p, c := edit{policy: []string{"can_assign(Clerk, true, Drafted)", "", "exclusive Chair, Clerk", ""}}.apply(t)
	run, err := certificate.Resolve(t.Context(), p, p.Properties[1], &certificate.Certificate{})
	require.NoError(t, err)
	require.Equal(t, certificate.WellFormed, run.Rejection.Obligation)

	run, err = certificate.Resolve(t.Context(), p, p.Properties[0], c)
	require.NoError(t, err)
	require.Equal(t, certificate.Run, run.Rejection.Obligation)
	require.Equal(t, []policy.Step{{Rule: 1}}, run.Trace.Steps)

	proof, err := certificate.Resolve(t.Context(), p, p.Properties[2], c)
	require.NoError(t, err)
	require.Equal(t, certificate.Step, proof.Rejection.Obligation)
	require.Len(t, proof.Proof.Invariant, 1)

	p, c = edit{}.apply(t)
	for i, want := range []policy.Verdict{policy.Reachable, policy.Unreachable, policy.Unreachable} {
		whole, err := certificate.Resolve(t.Context(), p, p.Properties[i], c)
		require.NoError(t, err)
		require.Nil(t, whole.Rejection)
		require.Equal(t, want, whole.Verdict)
	}
}

// traceClaims gives a true trace for a random policy and then mutants of it, or nothing.
func traceClaims(t *testing.T, shape generate.Shape, seed uint64) (*policy.Policy, []certificate.Claim) {
	t.Helper()
	s := generate.NewSource(shape, seed)
	p := s.Policy()
	result, err := analysis.Decide(t.Context(), p, p.Properties[0], analysis.Options{Engine: "exhaustive"})
	require.NoError(t, err)
	if result.Trace == nil || len(result.Trace.Steps) == 0 {
		return p, nil
	}
	claims := []certificate.Claim{{Property: result.Property, Verdict: policy.Reachable, Trace: result.Trace}}
	anybody := func() policy.UserID { return policy.UserID(s.IntN(len(p.Users) + len(result.Trace.Joined))) }
	for _, mutate := range []func(*policy.Trace, int){
		func(t *policy.Trace, i int) { t.Steps = slices.Delete(t.Steps, i, i+1) },
		func(t *policy.Trace, i int) { t.Steps[0], t.Steps[i] = t.Steps[i], t.Steps[0] },
		func(t *policy.Trace, i int) { t.Steps[i].Admin = anybody() },
		func(t *policy.Trace, i int) { t.Steps[i].User = anybody() },
		func(t *policy.Trace, i int) { t.Steps[i].Rule = policy.RuleID(s.IntN(len(p.Rules))) },
		func(t *policy.Trace, _ int) { t.Witness = anybody() },
	} {
		mutant := *result.Trace
		mutant.Steps = slices.Clone(mutant.Steps)
		mutate(&mutant, s.IntN(len(mutant.Steps)))
		claims = append(claims, certificate.Claim{Property: result.Property, Verdict: policy.Reachable, Trace: &mutant})
	}
	return p, claims
}

// replaysFrom tries every choice of rules with the same effects, for the steps from the i-th on.
func replaysFrom(p *policy.Policy, trace policy.Trace, i int) bool {
	if i == len(trace.Steps) {
		return p.Replay(p.Properties[0], &trace) == nil
	}
	trace.Steps = slices.Clone(trace.Steps)
	original := p.Rules[trace.Steps[i].Rule]
	for id, rule := range p.Rules {
		if trace.Steps[i].Rule = policy.RuleID(id); rule.Action == original.Action && rule.Target == original.Target && replaysFrom(p, trace, i+1) {
			return true
		}
	}
	return false
}

func TestATraceHoldsJustWhenSomeChoiceOfRulesReplays(t *testing.T) {
	tally := map[bool]int{}
	for _, shape := range generate.Shapes() {
		for seed := range uint64(60) {
			p, claims := traceClaims(t, shape, seed)
			for _, claim := range claims {
				proved := verify(t, p, saved(t, p, claim)).Proved()
				tally[proved]++
				require.Equal(t, replaysFrom(p, *claim.Trace, 0), proved, "%v %d", shape, seed)
			}
		}
	}
	require.Greater(t, min(tally[true], tally[false]), 100)
}

func TestBadFilesGetAPlaceAndACause(t *testing.T) {
	golden := testdata(t, "council.v1.json")
	crowd := `[` + strings.Repeat(`[], `, 1000) + `[]]`
	for content, want := range map[string]string{
		"":                                "c.json:1:1: not a certificate: unexpected end of JSON input",
		"{\n  é":                          "c.json:2:3: not a certificate: invalid character",
		"[]":                              "c.json:1:1: not a certificate: a JSON array does not belong here",
		"null":                            `c.json:1:1: not a certificate: it needs a "version"`,
		`{"version": 1, "results": []}`:   `c.json:1:1: not a certificate: it has no "claims"`,
		`{"claims": "new", "version": 3}`: "c.json:1:30: the certificate has version 3, and this rolereach reads up to version 2",
		golden[:len(golden)/2]:            "not a certificate: unexpected end",
		golden + golden:                   "after top-level value",
		replaced(t, golden, `"reachable"`, `"yes"`):          `c.json:11:18: the verdict is "yes"`,
		replaced(t, golden, `"assign"`, `"give"`):            `c.json:18:22: the action is "give"`,
		replaced(t, golden, `"headcount"`, `"drat"`):         `the kind of proof is "drat"`,
		replaced(t, golden, `"holds Passed"`, `"has\u001b"`): `"has\x1b" is not a fact`,
		replaced(t, golden, `[["not-subject"]]`, crowd):      "a cube may speak of at most 1000 users",
	} {
		_, err := certificate.Read("c.json", strings.NewReader(content))
		require.ErrorAs(t, err, new(*source.Error))
		require.ErrorContains(t, err, want)
	}
}

func FuzzRead(f *testing.F) {
	p := parse(f, testdata(f, "council.policy"))
	f.Add(testdata(f, "council.v1.json"))
	f.Fuzz(func(t *testing.T, content string) {
		c, err := certificate.Read("c.json", strings.NewReader(content))
		if err != nil {
			return
		}
		for i, outcome := range verify(t, p, read(t, text(t, c))) {
			if outcome.Rejection == nil {
				require.Equal(t, i == 0, outcome.Verdict == policy.Reachable)
			}
		}
	})
}

func TestALegacyCodePageGetsAWarning(t *testing.T) {
	const file = `{"version": 1, "claims": [{"property": "caf%s", "verdict": "unknown"}]}`
	require.Empty(t, read(t, strings.Replace(file, "%s", "é", 1)).Warnings)
	require.Len(t, read(t, strings.Replace(file, "%s", "\xe9", 1)).Warnings, 1)
}
