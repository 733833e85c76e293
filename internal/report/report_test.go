package report

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

const awkward = "<script>x</script><img src=y>]]>\"&\\\x1b[2J\x00\u202e[a](b){0}%s"

// toggling is a report in which every name holds the given text. Its first result is a run
// that gives and takes one role in turn, and the others hold and are unknown.
func toggling(name string, steps int) *Report {
	file := "my dir/" + name
	p := &policy.Policy{
		Roles:     []string{"Boss" + name, name},
		Users:     []policy.User{{Name: "ann" + name, Roles: []policy.RoleID{0}}},
		Newcomers: []policy.Newcomer{{Name: name}},
		Rules: []policy.Rule{
			{Action: policy.Assign, Target: 1, Admin: policy.Member(0), Position: policy.Position{File: file, Line: 3}},
			{Action: policy.Revoke, Target: 1, Admin: policy.Member(0), Position: policy.Position{File: "other" + name, Line: 4}},
		},
	}
	trace := &policy.Trace{Joined: []policy.NewcomerID{0}, Witness: 1}
	for i := range steps {
		trace.Steps = append(trace.Steps, policy.Step{Rule: policy.RuleID(i % 2), User: 1})
	}
	property := policy.Property{Name: name, Condition: policy.Member(1), Position: policy.Position{File: file, Line: 9}}
	r := New(file, []analysis.Result{
		{Policy: p, Property: property, Verdict: policy.Reachable, Trace: trace},
		{Policy: p, Property: property, Verdict: policy.Unreachable},
		{Policy: p, Property: property, Reason: name},
	}, frontend.Roles{})
	r.Results[1].Explanation = []string{name}
	if steps > 0 {
		r.Results[0].Run.Steps[0].Statements = []string{"GRANT " + name}
	}
	return r
}

// sequence is three steps, of which only the second has a violation.
func sequence() []*Report {
	reports := []*Report{toggling(awkward, 1), toggling(awkward, 1), toggling(awkward, 1)}
	for step, r := range reports {
		r.Change = &Change{Step: step, Text: awkward}
		if step != 1 {
			r.Results[0] = r.Results[1]
		}
		r.Results[0].Changed = step > 0
	}
	return reports
}

func render(t require.TestingT, format Format, options Options, reports ...*Report) string {
	var out strings.Builder
	w, err := NewWriter(&out, format, options)
	require.NoError(t, err)
	for _, r := range reports {
		if r == nil {
			w.Fail(Failure{policy.Position{File: awkward}, awkward})
		} else {
			require.NoError(t, w.Write(r))
		}
	}
	require.NoError(t, w.Close())
	return out.String()
}

// samples has every kind of content. A nil report stands for a failure.
func samples() [][]*Report {
	return [][]*Report{
		{nil},
		{toggling(awkward, 0)},
		{toggling(awkward, 3), nil, Unread("/"+awkward, awkward)},
		append(sequence(), nil),
	}
}

func TestNoFormatHoldsControlCharacters(t *testing.T) {
	for _, format := range Formats() {
		for _, reports := range samples() {
			out := render(t, format, Options{EveryStep: true}, reports...)
			require.Equal(t, -1, strings.IndexFunc(out, func(r rune) bool { return r != '\n' && !strconv.IsGraphic(r) }), "%s: %q", format, out)
		}
	}
}

func TestJSONKeepsEveryName(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.OneOf(rapid.String(), rapid.Just(awkward)).Draw(t, "name")
		steps := rapid.SampledFrom([]int{1, 2, 700}).Draw(t, "steps")
		var got struct {
			Results []struct {
				Name  string
				Trace []struct{ Admin, Role string }
			}
		}
		require.NoError(t, json.Unmarshal([]byte(render(t, JSON, Options{}, toggling(name, steps))), &got))
		require.Equal(t, name, got.Results[0].Name)
		require.Len(t, got.Results[0].Trace, steps)
		require.Equal(t, struct{ Admin, Role string }{"ann" + name, name}, got.Results[0].Trace[steps-1])
	})
}

func TestAWordingChoosesTheMembersOfAStep(t *testing.T) {
	admin, group := &frontend.Party{Field: frontend.Field{Key: "user", Value: "Keys"}, Text: "Keys"}, &frontend.Party{Field: frontend.Field{Key: "group", Value: "G1"}, Text: "group G1"}
	act := &frontend.Act{Action: "add", Details: []frontend.Field{{Key: "attribute", Value: "room"}, {Key: "value", Value: "1.2"}}, Gives: true, Thing: "room 1.2", Rule: "r"}
	result := Result{Verdict: policy.Reachable, Run: &frontend.Run{Parties: []*frontend.Party{admin, group}, Steps: []frontend.Step{{Admin: admin, Target: group, Act: act}}}}
	r := &Report{Results: []Result{result}}
	require.Contains(t, render(t, JSON, Options{}, r), `"trace":[{"action":"add","admin":"Keys","group":"G1","attribute":"room","value":"1.2","rule":"r","line":0}]`)
	require.Contains(t, render(t, Text, Options{}, r), "1. Keys gives room 1.2 to group G1\n")
}

func TestARunIsToldAgainOnlyWhenItDiffers(t *testing.T) {
	p := &policy.Policy{Roles: []string{"A"}, Users: []policy.User{{Name: "u"}, {Name: "v"}}, Rules: []policy.Rule{{}}}
	answer := func(trace *policy.Trace) []analysis.Result {
		if trace == nil {
			return []analysis.Result{{Policy: p, Verdict: policy.Unreachable}}
		}
		return []analysis.Result{{Policy: p, Verdict: policy.Reachable, Trace: trace}}
	}
	first := &policy.Trace{Steps: []policy.Step{{}}}
	r := New("f", answer(first), frontend.Roles{})
	for i, step := range []struct {
		trace         *policy.Trace
		changed, same bool
	}{
		{first, false, true},
		{new(*first), false, true},
		{&policy.Trace{Steps: []policy.Step{{Admin: 1}}}, false, false},
		{nil, true, false},
		{nil, false, false},
		{first, true, false},
	} {
		r = r.Next(&Change{Step: i + 1}, answer(step.trace), frontend.Roles{})
		got := r.Results[0]
		require.Equal(t, []bool{step.changed, step.same, step.trace != nil}, []bool{got.Changed, got.SameRun, got.Run != nil}, i)
	}
}

func TestJUnitCountsWhatTheExitCodeCounts(t *testing.T) {
	counts := func(options Options, reports ...*Report) junitCounts {
		var got junitSuites
		require.NoError(t, xml.Unmarshal([]byte(render(t, JUnit, options, reports...)), &got))
		require.Contains(t, got.Suites[0].Cases[0].Name, "<script>")
		return got.junitCounts
	}
	require.Equal(t, junitCounts{Tests: 4, Failures: 1, Errors: 2}, counts(Options{}, toggling(awkward, 2), nil))
	require.Equal(t, junitCounts{Tests: 3, Errors: 1}, counts(Options{}, sequence()...))
	require.Equal(t, junitCounts{Tests: 9, Failures: 1, Errors: 3}, counts(Options{EveryStep: true}, sequence()...))
}

func TestSARIFFlowsOverTheRulesLines(t *testing.T) {
	var log sarifLog
	require.NoError(t, json.Unmarshal([]byte(render(t, SARIF, Options{}, toggling("[a](b)", 2))), &log))
	results := log.Runs[0].Results
	require.Len(t, results, 2)
	require.Equal(t, []string{"never", "unknown"}, []string{results[0].RuleID, results[1].RuleID})
	require.Contains(t, results[0].Message.Text, `"\[a\](b)" is violated`)
	var places []string
	for _, step := range results[0].CodeFlows[0].ThreadFlows[0].Locations {
		places = append(places, step.Location.Physical.Artifact.URI+" "+strconv.Itoa(int(step.Location.Physical.Region.StartLine)))
	}
	require.Equal(t, []string{"my%20dir/%5Ba%5D%28b%29 3", "other%5Ba%5D%28b%29 4", "my%20dir/%5Ba%5D%28b%29 9"}, places)
}

func TestSARIFMeetsItsSchema(t *testing.T) {
	path := os.Getenv("ROLEREACH_SARIF_SCHEMA")
	if path == "" {
		testenv.Missing(t, "sarif-schema", "ROLEREACH_SARIF_SCHEMA does not name the JSON schema of SARIF 2.1.0")
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schema, err := compiler.Compile(path)
	require.NoError(t, err)
	validate := func(text string) error {
		log, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		require.NoError(t, err)
		return schema.Validate(log)
	}
	for _, reports := range samples() {
		text := render(t, SARIF, Options{EveryStep: true, Version: "v1"}, reports...)
		require.NoError(t, validate(text))
		require.Error(t, validate(strings.ReplaceAll(text, `"startLine"`, `"line"`)))
		require.NoError(t, validate(render(t, SARIF, Options{Explained: true}, reports...)))
	}
	var text strings.Builder
	findings := []lint.Finding{{Kind: lint.DeadRule, Message: "<script>"}}
	w, err := NewWriter(&text, SARIF, Options{})
	require.NoError(t, err)
	require.NoError(t, w.Write(Findings{"a b.policy", &lint.Report{Findings: findings, Undecided: findings}}))
	require.NoError(t, w.Close())
	require.NoError(t, validate(text.String()))
}

func TestALongRunGivesAShortPage(t *testing.T) {
	page := render(t, HTML, Options{}, toggling("Role", 30001))
	require.Less(t, len(page), 100<<10)
	require.Contains(t, page, "29801 steps are left out")
	require.Contains(t, page, `<ol start="29902">`)
	require.Contains(t, page, "the last 40 of 30001 steps")
}

func TestThePictureStartsFromWhatEarlierStepsLeft(t *testing.T) {
	for steps, held := range map[int]bool{pictureSteps: false, pictureSteps + 1: true, pictureSteps + 2: false} {
		run := toggling("Role", steps).Results[0].Run
		require.Equal(t, held, newTimeline(run).held[lane{run.Witness, "Role"}], steps)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedWriteIsAnError(t *testing.T) {
	for _, format := range Formats() {
		w, err := NewWriter(fullDisk{}, format, Options{})
		require.NoError(t, err)
		require.ErrorIs(t, errors.Join(w.Write(toggling("Role", 1000)), w.Close()), ErrWrite, format)
	}
}

func BenchmarkLongRun(b *testing.B) {
	r := toggling("Role", 30000)
	for _, format := range Formats() {
		b.Run(string(format), func(b *testing.B) {
			var out bytes.Buffer
			for b.Loop() {
				out.Reset()
				w, err := NewWriter(&out, format, Options{})
				require.NoError(b, err)
				require.NoError(b, errors.Join(w.Write(r), w.Close()))
			}
		})
	}
}
