package abac_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

// The configuration is that of the paper's Table 2.
func TestEffectiveValues(t *testing.T) {
	p := abactest.Parse(t, `
attribute skills: c, c++, java
attribute roomAcc: 1.2, 2.03, 2.04, 3.02
attribute college: COS, COE
groups G1, G2, G3
hierarchy G1 > G2, G1 > G3
group G1: roomAcc = {2.03}
group G2: roomAcc = {3.02}, college = {COS}
group G3: roomAcc = {2.04}
user Bob in G1: skills = {c, java}, roomAcc = {1.2}
possible Bob has effective roomAcc = {1.2, 2.03, 2.04, 3.02} and roomAcc = {1.2}
possible Bob has effective groups = {G1, G2, G3} and groups = {G1}
possible Bob has effective college = {COS} and college = {} and not c++ in effective skills
possible "of G1": Bob has effective roomAcc = {2.03, 2.04, 3.02} and roomAcc = {2.03}
possible "of G2": Bob has effective roomAcc = {3.02}`)
	s := p.Start(p.Hierarchy(), 0)
	for i, only := range []abac.Holder{abac.TheUser, abac.TheUser, abac.TheUser, 0, 1} {
		assert.True(t, s.Satisfies(only, &p.Properties[i].Condition), p.Properties[i].Name)
	}
	assert.False(t, s.Satisfies(1, &p.Properties[3].Condition), "a junior inherits nothing")
}

func TestReplay(t *testing.T) {
	p := abactest.Parse(t, `
attribute a: x, y
groups G
user u
user v
can_add_user(A, true, a, x)
can_add_group(A, true, a, y)
can_assign(A, x in a, G)
can_delete_user(A, y in effective a, a, x)
can_remove(A, true, G)
can_delete_group(B, y in a, a, y)
possible u has effective a = {}`)
	const user, group = abac.TheUser, abac.Holder(0)
	var all []abac.Request
	for rule, h := range []abac.Holder{user, group, user, user, user, group} {
		all = append(all, abac.Request{Rule: policy.RuleID(rule), Holder: h})
	}
	replay := func(u policy.UserID, requests ...abac.Request) error {
		return p.Replay(&p.Properties[0], abac.Plan{User: u, Requests: requests})
	}
	require.NoError(t, replay(0, all...))
	require.ErrorContains(t, replay(0, all[:4]...), "does not end in the goal")
	require.ErrorContains(t, replay(1, all...), "not about the property's user")
	require.ErrorContains(t, replay(0, all[2]), "request 1: the rule's condition is not met")
	require.ErrorContains(t, replay(0, all[0], all[0]), "request 2: the request would change nothing")
	require.ErrorContains(t, replay(0, abac.Request{Rule: 0, Holder: group}), "not for this user or group")
	require.ErrorContains(t, replay(0, abac.Request{Rule: 6, Holder: user}), "no such rule")
	p.AdminRoles = []string{"A"}
	require.ErrorContains(t, replay(0, all...), "request 6: the rule's administrative role does not act")
}

func TestClass(t *testing.T) {
	for rules, want := range map[string]string{
		"can_add_user(A, y in a, a, x)":                                            "G0, no negation, no deletion with single rules",
		"can_add_user(A, y in effective a, a, x)":                                  "G0, no negation",
		"can_add_user(A, a = {y}, a, x)":                                           "G0, no deletion with single rules",
		"can_add_user(A, not (y in a or z in b), a, x)":                            "G1, no deletion with single rules",
		"can_add_user(A, not (y in a and z in b), a, x)":                           "G1",
		"can_add_user(A, true, a, x)\ncan_add_group(A, true, a, x)":                "G0, no negation",
		"can_delete_group(A, z in b, a, x)":                                        "G1, no negation",
		"can_remove(A, not x in a, G)":                                             "G1+",
		"can_add_user(A, G in groups, a, x)\ncan_remove(Idle, not G in groups, G)": "G1+, no negation, no deletion with single rules",
	} {
		p := abactest.Parse(t, "attribute a: x, y\nattribute b: z\ngroups G\n"+rules)
		p.AdminRoles = []string{"A"}
		assert.Equal(t, want, p.Class().String(), rules)
	}
}
