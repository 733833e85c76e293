package rolegraph

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

func TestExportedPolicyTakesRulesAndIsChecked(t *testing.T) {
	folder := t.TempDir()
	mustApply(t, folder, office+"add role service/payer pay")
	snapshot, err := ReadSnapshot(t.Context(), folder, AllRoles)
	require.NoError(t, err)
	var text strings.Builder
	require.NoError(t, snapshot.WritePolicy(&text))
	text.WriteString(`
		user manager: "service/lead"
		user recruit
		can_assign("service/lead", true, "service/desk")
		can_assign("service/lead", true, "service/payer")
		never "reads through the cross arc and the hierarchy": recruit has "hr/reader" and permission("hr/file")
		never "one domain's privilege is not another's": anyone has permission("hr/pay")
	`)
	document, err := syntax.Parse("exported.policy", text.String(), syntax.FormatPolicy)
	require.NoError(t, err)
	results, err := analysis.Check(t.Context(), document.Policy, analysis.Options{Engine: "exhaustive"})
	require.NoError(t, err)
	verdicts := each(results, func(r analysis.Result) policy.Verdict { return r.Verdict })
	require.Equal(t, []policy.Verdict{policy.Reachable, policy.Unreachable}, verdicts)
}

func TestDrawingKeepsNamesAsText(t *testing.T) {
	var text strings.Builder
	require.NoError(t, Snapshot{Roles: []Role{{Name: `\G/a"]; b [label="&lt;\N`, Privileges: []string{`p\`}}}}.WriteDOT(&text))
	dot := exec.CommandContext(t.Context(), testenv.Program(t, "dot"), "-Tsvg")
	dot.Stdin = strings.NewReader(text.String())
	svg, err := dot.Output()
	require.NoError(t, err)
	require.Contains(t, string(svg), `>\G/a&quot;]; b [label=&quot;&amp;lt;\N</text>`)
	require.Equal(t, 1, strings.Count(string(svg), `class="node"`))
}
