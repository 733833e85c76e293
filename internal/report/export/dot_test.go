package export

import (
	"encoding/xml"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

func TestRulesLeftOutDoNotBearOnTheGoal(t *testing.T) {
	leftOut := 0
	for _, shape := range generate.Shapes() {
		for seed := range uint64(100) {
			p := generate.Small(shape, seed)
			drawn := *p
			drawn.Rules = nil
			slice := sliceFor(p, p.Properties, false)
			for id := range p.Rules {
				if slice.hasRule(id) {
					drawn.Rules = append(drawn.Rules, p.Rules[id])
				}
			}
			leftOut += len(p.Rules) - len(drawn.Rules)
			require.Equal(t, trueVerdict(t, p), trueVerdict(t, &drawn), generate.Describe(p))
		}
	}
	require.Greater(t, leftOut, 600)
}

func TestNamesStayTextInGraphviz(t *testing.T) {
	p := &policy.Policy{
		Roles:      []string{`<script>`, `"]; a -> b [x="\N`, "&lt;", "bell\a", "aside"},
		Rules:      []policy.Rule{{Target: 0, Admin: policy.Member(1), Pre: policy.And(policy.Member(2), policy.Not(policy.Member(3)))}, {Target: 4}},
		Properties: []policy.Property{{Name: "goal", Condition: policy.Member(0)}},
	}
	var drawing strings.Builder
	require.NoError(t, WriteDOT(&drawing, &frontend.Document{Policy: p, Language: plain{}}, p))
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "dot"), "-Tsvg")
	cmd.Stdin = strings.NewReader(drawing.String())
	picture, err := cmd.Output()
	require.NoError(t, err)
	var svg struct {
		Texts []string `xml:"g>g>text"`
	}
	require.NoError(t, xml.Unmarshal(picture, &svg))
	require.Subset(t, svg.Texts, []string{p.Roles[0], p.Roles[1], p.Roles[2], `bell\a`})
	require.NotContains(t, svg.Texts, "aside")
}

type plain struct{ frontend.Roles }

func (plain) ChangeParser(*policy.Policy, string) frontend.ChangeParser { return nil }
