package report

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
	"pgregory.net/rapid"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

func sarifOf(t *testing.T, reports ...*Report) sarifRun {
	var log sarifLog
	require.NoError(t, json.Unmarshal([]byte(render(t, SARIF, Options{}, reports...)), &log))
	return log.Runs[0]
}

// crowded is a report in which so many users violate a first property, and one of them a second, both on the given line.
func crowded(t *testing.T, users int, line int32) *Report {
	at := policy.Position{File: "f", Line: line}
	p := &policy.Policy{Roles: []string{"A"}, Rules: []policy.Rule{{}}, Properties: []policy.Property{
		{Name: "all", Condition: policy.Member(0), Position: at},
		{Name: "one", Condition: policy.Member(0), Subject: policy.Subject{Scope: policy.OneUser}, Position: at},
	}}
	for u := range users {
		p.Users = append(p.Users, policy.User{Name: fmt.Sprint("u", u)})
	}
	results, err := analysis.Check(t.Context(), p, analysis.Options{})
	require.NoError(t, err)
	found, err := access.Violators(t.Context(), &frontend.Document{Policy: p}, results, analysis.Options{})
	require.NoError(t, err)
	r := New("f", results, frontend.Roles{})
	require.NoError(t, r.SetViolators(found, frontend.Roles{}))
	return r
}

func TestSARIFFingerprintsAreDistinctAndOutliveOtherChanges(t *testing.T) {
	fingerprints := func(r *Report) map[sarifProperties]string {
		all, hashes := map[sarifProperties]string{}, map[string]bool{}
		for _, result := range sarifOf(t, r).Results {
			hash, _, _ := strings.Cut(result.Fingerprints.Primary, ":")
			require.False(t, hashes[hash])
			all[result.Properties], hashes[hash] = result.Fingerprints.Primary, true
		}
		return all
	}
	before := fingerprints(crowded(t, 3, 5))
	require.Len(t, before, 4)
	require.Subset(t, fingerprints(crowded(t, 12, 40)), before)
}

func TestSARIFIsCutShortWithANotice(t *testing.T) {
	run := sarifOf(t, crowded(t, sarifResults+10, 1))
	require.Len(t, run.Results, sarifResults)
	require.Equal(t, "one", run.Results[1].Properties.Name, "the violators of one property must not crowd out another")
	require.Contains(t, run.Invocations[0].Notifications[0].Message.Text, "11 more are left out")

	for steps, cut := range map[int]bool{sarifFlowSteps - 1: false, sarifFlowSteps: true, 20_001: true} {
		result := sarifOf(t, toggling("Role", steps)).Results[0]
		flow := result.CodeFlows[0].ThreadFlows[0].Locations
		require.Len(t, flow, sarifFlowSteps)
		require.Equal(t, cut, strings.Contains(result.Message.Text, "cut short"))
		require.Contains(t, flow[len(flow)-1].Location.Message.Text, "Now ")
	}
}

func TestMarkdownFitsInAComment(t *testing.T) {
	reports := make([]*Report, 300)
	for i := range reports {
		reports[i] = toggling(fmt.Sprint("Role", i), 5001)
	}
	page := render(t, Markdown, Options{}, reports...)
	require.Less(t, len(page), 65_536)
	require.Contains(t, page, "This is cut short")
	require.Contains(t, page, "5001. ", "the last step is shown")
}

// Whatever the name is, a parser of GitHub's Markdown finds it only inside code.
func TestNamesStayTextInMarkdown(t *testing.T) {
	const marker = "MARK"
	parser := goldmark.New(goldmark.WithExtensions(extension.GFM)).Parser()
	pieces := []string{"`", "``", "```", "\n```\n", "~~~", "<b>", "</details>", "[a](b)", "|", "\\", " ", "*", "@team", "#1", "www.example.org", awkward}
	rapid.Check(t, func(t *rapid.T) {
		name := marker
		for _, piece := range rapid.SliceOfN(rapid.SampledFrom(pieces), 1, 5).Draw(t, "pieces") {
			name = piece + name + piece + marker
		}
		page := []byte(render(t, Markdown, Options{}, toggling(name, 2), toggling(name+"2", 0), nil))
		inCode := 0
		require.NoError(t, ast.Walk(parser.Parse(text.NewReader(page)), func(node ast.Node, _ bool) (ast.WalkStatus, error) {
			switch node := node.(type) {
			case *ast.CodeSpan, *ast.FencedCodeBlock:
				inCode++
				return ast.WalkSkipChildren, nil
			case *ast.Text:
				require.NotContains(t, string(node.Value(page)), marker)
			case *ast.HTMLBlock:
				require.NotContains(t, string(node.Lines().Value(page)), marker)
			case *ast.Link, *ast.AutoLink, *ast.RawHTML:
				t.Fatalf("a name has become %v in\n%s", node.Kind(), page)
			}
			return ast.WalkContinue, nil
		}))
		require.Positive(t, inCode)
	})
}
