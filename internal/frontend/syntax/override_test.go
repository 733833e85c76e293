package syntax

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// questions describes each property as "name: subject has condition".
func questions(p *policy.Policy) (all []string) {
	for _, property := range p.Properties {
		subject := "anyone"
		if s := property.Subject; s.Scope == policy.OneUser {
			subject = p.For(property).Users[s.User].Name
		} else if s.Scope == policy.OneNewcomer {
			subject = p.Newcomers[s.Newcomer].Name
		}
		if property.Alone {
			subject += " alone"
		}
		all = append(all, property.Name+": "+subject+" has "+p.ConditionText(property.Condition))
	}
	return all
}

func TestOverrides(t *testing.T) {
	for _, c := range []struct {
		text      string
		overrides frontend.Overrides
		want      []string
	}{
		{samplePolicy, frontend.Overrides{Goal: []string{"Editor", " Night desk"}}, []string{`goal: anyone has Editor and "Night desk"`}},
		{samplePolicy, frontend.Overrides{Goal: []string{"Editor"}, User: "intern"}, []string{"goal: intern has Editor"}},
		{samplePolicy, frontend.Overrides{User: "ida"}, []string{
			"auditors publish: ida has Auditor and permission(publish)", "promotion: intern has Editor", "always joe alone has Staff: joe alone has Staff",
		}},
		{sampleARBAC, frontend.Overrides{Goal: []string{"Owner"}}, []string{"goal: bo has Owner"}},
		{sampleARBAC, frontend.Overrides{User: "al"}, []string{"goal: al has Safe and Till"}},
		{sampleASASP, frontend.Overrides{Goal: []string{"3"}, User: "bo"}, []string{"goal: bo has 3"}},
		{sampleSeparate, frontend.Overrides{Goal: []string{"2"}}, []string{"goal: anyone has 2"}},
		{sampleSectioned, frontend.Overrides{Goal: []string{"Coach"}}, []string{
			"goal for the users of query 1: anyone has Coach", "goal for the users of query 2: anyone has Coach",
		}},
		{"[ROLES] a [QUERY] reach[a](0, a) reach[][](0, a)", frontend.Overrides{Goal: []string{"a"}, User: "user1"}, []string{"goal for the users of query 2: user1 has a"}},
		{"[ROLES] a b [QUERY] reach[a](0, a) reach[a](0, b)", frontend.Overrides{Goal: []string{"b"}}, []string{"goal: anyone has b"}},
	} {
		doc := mustParse(t, c.text)
		require.NoError(t, doc.Override(c.overrides))
		require.NoError(t, doc.Policy.Validate())
		assert.Equal(t, c.want, questions(doc.Policy))
	}
}

func TestTrustAndNewcomers(t *testing.T) {
	doc := mustParse(t, sampleARBAC)
	original := doc.Policy
	for range 2 {
		require.NoError(t, doc.Override(frontend.Overrides{Trust: []string{"al"}, Newcomers: true}))
	}
	assert.Contains(t, summary(t, doc), `user bo; trusted al; newcomers temp: Till, "not"; newcomers; can_revoke`)
	assert.False(t, original.Users[0].Trusted)

	doc = mustParse(t, sampleSectioned)
	assert.Contains(t, verdicts(t, doc.Policy), policy.Reachable)
	require.NoError(t, doc.Override(frontend.Overrides{Trust: []string{"user0"}}))
	assert.NotContains(t, verdicts(t, doc.Policy), policy.Reachable)
}

func TestBadOverridesChangeNothing(t *testing.T) {
	for _, c := range []struct {
		text      string
		overrides frontend.Overrides
		want      string
	}{
		{samplePolicy, frontend.Overrides{Goal: []string{"editor"}}, `f: the goal names "editor", which is no role of the policy; did you mean Editor?`},
		{samplePolicy, frontend.Overrides{Goal: []string{"Editor", ""}}, `the goal "Editor," is no name of the policy, and no condition`},
		{sampleSeparate, frontend.Overrides{Goal: []string{"9"}}, `the goal names "9"`},
		{samplePolicy, frontend.Overrides{Goal: []string{"Editor"}, User: "joey"}, `--user names "joey", which is no user of the policy; did you mean joe?`},
		{samplePolicy, frontend.Overrides{User: "ida", Trust: []string{"kin"}}, `--trust names "kin", which is no user of the policy; did you mean kim?`},
		{"roles a\nuser u\nuser v\nnever u has a", frontend.Overrides{User: "v"}, "--user has nothing to apply to"},
		{sampleSectioned, frontend.Overrides{User: "al"}, "the users of query 1 are user0 to user1"},
		{sampleSectioned, frontend.Overrides{Goal: []string{"Head"}, User: "user2"}, "no query has that user"},
		{sampleSeparate, frontend.Overrides{Trust: []string{soleUser}}, "name no administrators"},
	} {
		doc := mustParse(t, c.text)
		before := fmt.Sprint(doc.Policy)
		assert.ErrorContains(t, doc.Override(c.overrides), c.want)
		assert.Equal(t, before, fmt.Sprint(doc.Policy))
	}
}
