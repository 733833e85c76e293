package syntax

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

func verdicts(t *testing.T, p *policy.Policy) (all []policy.Verdict) {
	t.Helper()
	for _, property := range p.Properties {
		result, err := exhaustive.Search(t.Context(), p, property)
		require.NoError(t, err)
		all = append(all, result.Verdict)
	}
	return all
}

func TestExportsKeepTheVerdict(t *testing.T) {
	for _, shape := range generate.Shapes() {
		kept, reachable := 0, 0
		for seed := range uint64(120) {
			p := generate.Small(shape, seed)
			want := verdicts(t, p)
			text := written(t, WritePolicy, p)
			back := mustParse(t, text).Policy
			require.Equal(t, want, verdicts(t, back), text)
			require.Equal(t, p.Properties[0].Kind, back.Properties[0].Kind)
			for i := range p.Rules {
				require.Equal(t, p.Rules[i].Key(), back.Rules[i].Key(), text)
			}

			var flat strings.Builder
			if err := WriteARBAC(&flat, p); err != nil {
				require.Regexp(t, `possible|alone|except|no precondition|plain rules`, err.Error())
				require.GreaterOrEqual(t, shape, generate.Rich)
				require.Zero(t, flat.Len())
				continue
			}
			require.Equal(t, want, verdicts(t, mustParse(t, flat.String()).Policy), "%s\n%s", text, &flat)
			if kept++; want[0] == policy.Reachable {
				reachable++
			}
		}
		assert.True(t, reachable >= 5 && kept-reachable >= 5, "%v: %d exported, %d reachable", shape, kept, reachable)
	}
}

func TestQueriesWithDifferentUsersStayApart(t *testing.T) {
	p := mustParse(t, "[ROLES] a b c [RULES] can_assign(a, b, c) [QUERY] reach[a][b](1, c) reach[b](0, c) reach[a](0, c) reach[a][b](0, c)").Policy
	p.Properties[1].Subject = policy.Subject{}
	p.Properties[2].Subject, p.Properties[2].Kind, p.Properties[2].Condition = policy.Subject{}, policy.Always, policy.Member(0)
	want := []policy.Verdict{policy.Reachable, policy.Unreachable, policy.Unreachable, policy.Unreachable}
	assert.Equal(t, want, verdicts(t, p))
	assert.Equal(t, want, verdicts(t, mustParse(t, written(t, WritePolicy, p)).Policy))

	var out strings.Builder
	p.Newcomers = []policy.Newcomer{{}}
	assert.ErrorContains(t, WritePolicy(&out, p), "newcomers would be shared")
	assert.Zero(t, out.Len())
}

func TestAnyNameSurvivesExport(t *testing.T) {
	awkward := []string{"", "true", "TRUE", "False", "NEW", "not", "and", "has", "alone", "anyone", "newcomer", "direct", "permission",
		"Users", "user", "a b", "a_b", "-a", "a-", "*/", "#", "a\nb", `"`, `\`, "Trusted", "GoalReached", "unnamed", "\xff", "\u2028"}
	name := rapid.OneOf(rapid.SampledFrom(awkward), rapid.Map(rapid.StringN(1, 3, -1), lex.Canonical))
	rapid.Check(t, func(rt *rapid.T) {
		names := rapid.SliceOfNDistinct(name, 3, 3, rapid.ID).Draw(rt, "names")
		p := &policy.Policy{
			Roles:       names,
			Permissions: []policy.Permission{{Name: names[0], Roles: []policy.RoleID{0}}},
			Users:       []policy.User{{Name: names[0], Roles: []policy.RoleID{0}}, {Name: names[1], Trusted: true}},
			Newcomers:   []policy.Newcomer{{Name: names[1]}},
			Rules:       []policy.Rule{{Admin: policy.Permitted(0), Pre: policy.Not(policy.Member(1)), Target: 2}},
			Properties: []policy.Property{{
				Name: names[2], Subject: policy.Subject{Scope: policy.OneUser, User: 1}, Condition: policy.And(policy.Member(2), policy.Not(policy.Direct(0))),
			}},
		}
		back := mustParse(t, written(t, WritePolicy, p)).Policy
		require.Equal(rt, p.Roles, back.Roles)
		require.Equal(rt, p.Users, back.Users)
		require.Equal(rt, p.Newcomers, back.Newcomers)
		require.Equal(rt, p.Properties[0].Subject, back.Properties[0].Subject)
		require.Equal(rt, p.Rules[0].Key(), back.Rules[0].Key())

		flat := mustParse(t, written(t, WriteARBAC, p))
		require.Empty(rt, flat.Warnings)
		require.Len(rt, flat.Policy.Roles, 5)
		require.Equal(rt, p.Properties[0].Subject, flat.Policy.Properties[0].Subject)
		require.Equal(rt, policy.RoleID(2), flat.Policy.Rules[0].Target)
	})
}

func TestAccentsAreOneNameHoweverSaved(t *testing.T) {
	const composed, decomposed = "Caf\u00e9", "Cafe\u0301"
	doc := mustParse(t, "roles "+composed+"\ncan_revoke("+decomposed+`, "`+decomposed+`")`)
	require.NoError(t, doc.Override(frontend.Overrides{Goal: []string{decomposed}}))
	assert.Equal(t, []string{composed}, doc.Policy.Roles)

	var out strings.Builder
	twins := &policy.Policy{Roles: []string{decomposed, composed}}
	assert.ErrorContains(t, WritePolicy(&out, twins), "differ only in how Unicode spells them")
	assert.Zero(t, out.Len())
	assert.Equal(t, []string{composed + "_2", composed}, mustParse(t, written(t, WriteARBAC, twins)).Policy.Roles)
}

func TestARBACSaysWhatItChanged(t *testing.T) {
	doc := mustParse(t, `roles a, b, "c d"
hierarchy a > b
user u: a
trusted u
can_assign(b, not b, "c d")
can_revoke(a, direct(b), b)
always u has b`)
	assert.Equal(t, `// c_d stands for the role "c d".
// The hierarchy and the exclusive pairs are multiplied out: a role here is one that is held directly.
// The added role Trusted marks the users who never act.
// The added role GoalReached goes to those who meet the goal.
Roles a b c_d Trusted GoalReached ;

Users u ;

UA
  <u,a>
  <u,Trusted> ;

CR
  <a&-Trusted,b> ;

CA
  <b&-Trusted,-a&-b,c_d>
  <a&-Trusted,-a&-b,c_d>
  <TRUE,-a&-b,GoalReached> ;

SPEC u GoalReached ;
`, written(t, WriteARBAC, doc.Policy))
}

func TestARBACRefusesWhatItCannotSay(t *testing.T) {
	var clauses, declarations string
	for i := range 20 {
		clauses += fmt.Sprintf(" and (x%d or y%d)", i, i)
		declarations += fmt.Sprintf("\nroles x%d, y%d", i, i)
	}
	for text, want := range map[string]string{
		"never anyone has a\nnever anyone has b":            "the policy has 2 properties",
		"possible anyone has a":                             `"possible" would pass where it should fail`,
		"never anyone alone has a":                          `a goal cannot say "alone"`,
		"can_revoke(a, a, b)":                               "can_revoke(a, a, b) on line 2: a CR rule has no precondition",
		"can_assign(a, a" + clauses + ", b)" + declarations: "more than 10000 plain rules",
	} {
		var out strings.Builder
		assert.ErrorContains(t, WriteARBAC(&out, mustParse(t, "roles a, b\n"+text).Policy), want)
		assert.Zero(t, out.Len())
	}
}
