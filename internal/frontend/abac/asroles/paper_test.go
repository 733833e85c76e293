package asroles_test

import (
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/planner"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

const yes, no = policy.Reachable, policy.Unreachable

const section8 = `
attribute college: COS, COE, BUS
attribute roomAcc: 1.2, 2.03, 2.04, 3.02, 3.05
attribute skills: c, c++, python, matlab
groups G1, G2, G3, G5
hierarchy G1 > G2
group G1: roomAcc = {2.03}
group G2: roomAcc = {3.02}
user u in G1: roomAcc = {2.04}, skills = {c, c++}, college = {COS}
`

const table7 = section8 + `
group G3: roomAcc = {3.05, 2.04}
can_add_user(BuildAdmin, c++ in effective skills and 2.04 in roomAcc, roomAcc, 1.2)
can_add_user(BuildAdmin, python in effective skills and 3.05 in roomAcc, college, COE)
can_add_user(DeptAdmin, c in effective skills, skills, python)
can_add_group(BuildAdmin, 3.02 in roomAcc, roomAcc, 1.2)
can_assign(DeptAdmin, G1 in groups, G3)
possible q1: u has effective roomAcc = {2.04, 2.03, 3.02, 1.2} and effective skills = {c, c++, python} and effective college = {COS}
possible q2: u has effective roomAcc = {2.04, 2.03, 3.02, 1.2} and effective skills = {c, c++} and effective college = {COS, COE}
`

const table8 = section8 + `
group G3: roomAcc = {2.04}, skills = {python}
group G5: college = {COE}
can_add_user(BuildAdmin, c++ in skills and not 2.04 in roomAcc, roomAcc, 1.2)
can_add_user(DeptAdmin, c in skills, skills, python)
can_add_user(BuildAdmin, matlab in skills, college, BUS)
can_add_user(DeptAdmin, c in skills and COS in college, skills, matlab)
can_add_group(BuildAdmin, python in skills and not 2.04 in roomAcc, college, COE)
can_assign(DeptAdmin, G1 in groups, G3)
can_assign(DeptAdmin, not G3 in groups, G5)
possible q1: u has effective roomAcc = {2.04, 2.03, 3.02} and effective skills = {c, c++, python} and effective college = {COS, COE}
possible q2: u has effective roomAcc = {2.04, 2.03, 3.02, 1.2} and effective skills = {c, c++, python} and effective college = {COS, COE}
possible q3: u has effective roomAcc = {2.04, 2.03, 3.02} and effective skills = {c, c++, python, matlab} and effective college = {COS, COE, BUS}
`

func TestSection8(t *testing.T) {
	for _, c := range []struct {
		text, class string
		method      engine.Name
		want        []policy.Verdict
	}{
		{table7, "G1+, no negation", planner.Saturation, []policy.Verdict{yes, no}},
		{table8, "G1+, no deletion with single rules", planner.Ordering, []policy.Verdict{yes, no, yes}},
	} {
		p := abactest.Parse(t, c.text)
		assert.Equal(t, c.want, abactest.Verdicts(t, p))
		translation, results := check(t, p, analysis.Options{})
		assert.Equal(t, []string{"policy class: " + c.class}, translation.Caveats(results[0].Policy))
		assert.Equal(t, c.want, verdicts(results))
		for _, r := range results {
			assert.Equal(t, c.method, r.Engine)
		}
		_, results = check(t, p, analysis.Options{Engine: "exhaustive"})
		assert.Equal(t, c.want, verdicts(results))
	}
}

func campus(t *testing.T) *abac.Policy {
	text, err := os.ReadFile("../../../../fixtures/campus.abac")
	require.NoError(t, err)
	return abactest.Parse(t, string(text))
}

func TestTheOrderOfRequestsGivesBothRooms(t *testing.T) {
	translation, results := check(t, campus(t), analysis.Options{})
	require.Equal(t, []policy.Verdict{yes, yes, no}, verdicts(results))
	assert.Equal(t, []string{
		"DeptAdmin gives membership of Graduates to u",
		"RoomAdmin gives roomAcc 1.02 to u",
		"BuildAdmin gives roomAcc 2.01 to group Students",
	}, sentences(translation, &results[0]))
}

// printedAlgorithm1 gives up on an extra value, and adds only values that the query lists, to the user or to groups that the user is in.
func printedAlgorithm1(p *abac.Policy) bool {
	goal, s := p.Properties[0].Goal(), p.Start(p.Hierarchy(), 0)
	listed, extra := map[abac.Item]bool{}, false
	goal.Tests(func(test *abac.Condition, negative bool) {
		listed[test.Item], extra = !negative, extra || negative && s.Has(abac.TheUser, test.Item)
	})
	for grew := !extra; grew; {
		grew = false
		for id, rule := range p.Rules {
			for _, h := range p.Holders(rule.Effect) {
				if !rule.Deletes && listed[rule.Item] && (h == abac.TheUser || s.Has(abac.TheUser, abac.Item(h))) {
					grew = s.Apply(abac.Request{Rule: policy.RuleID(id), Holder: h}) == nil || grew
				}
			}
		}
	}
	return s.Satisfies(abac.TheUser, &goal)
}

// printedAlgorithm2 joins every group that is on no cycle of two. Exhaustive search then does the best that Algorithm 3 could.
func printedAlgorithm2(t *testing.T, p *abac.Policy) bool {
	forbids := map[[2]abac.Item]bool{}
	for _, rule := range p.Rules {
		rule.Pre.Tests(func(test *abac.Condition, negative bool) { forbids[[2]abac.Item{rule.Item, test.Item}] = negative })
	}
	joined := p.Clone()
	for _, rule := range p.Rules {
		onCycle := slices.ContainsFunc(p.Rules, func(other abac.Rule) bool {
			return forbids[[2]abac.Item{rule.Item, other.Item}] && forbids[[2]abac.Item{other.Item, rule.Item}]
		})
		if p.IsGroup(rule.Item) {
			joined.Apply(&abac.Change{Rule: &rule, Deletes: true})
		}
		if p.IsGroup(rule.Item) && !onCycle {
			joined.Apply(&abac.Change{Holder: abac.TheUser, Items: []abac.Item{rule.Item}})
		}
	}
	return abactest.Verdicts(t, joined)[0] == yes
}

func TestPlansThatThePrintedAlgorithmsMiss(t *testing.T) {
	const head = "attribute a: x, y\nattribute b: z\ngroups G1, G2\nuser u\npossible u has effective a = {x}\n"
	first := func(_ *testing.T, p *abac.Policy) bool { return printedAlgorithm1(p) }
	require.True(t, first(t, abactest.Parse(t, head+"can_add_user(A, true, a, x)")))
	require.True(t, printedAlgorithm2(t, abactest.Parse(t, head+"group G1: a = {x}\ncan_assign(A, true, G1)")))
	for name, c := range map[string]struct {
		printed func(*testing.T, *abac.Policy) bool
		text    string
	}{
		"an extra value can be deleted":          {first, "user u: a = {x, y}\ncan_delete_user(A, true, a, y)"},
		"an extra value is needed for a while":   {first, "can_add_user(A, true, a, y)\ncan_add_user(A, y in a, a, x)\ncan_delete_user(A, true, a, y)"},
		"the query leaves an attribute out":      {first, "can_add_user(A, true, b, z)\ncan_add_user(A, z in b, a, x)"},
		"one group of a cycle is enough":         {printedAlgorithm2, "group G1: a = {x}\ncan_assign(A, not G2 in groups, G1)\ncan_assign(A, not G1 in groups, G2)"},
		"joining every group blocks a later add": {printedAlgorithm2, "can_assign(A, true, G1)\ncan_add_user(A, not G1 in groups, a, x)"},
	} {
		t.Run(name, func(t *testing.T) {
			p := abactest.Parse(t, head+c.text)
			assert.False(t, c.printed(t, p))
			assert.Equal(t, yes, abactest.Verdicts(t, p)[0])
			_, results := check(t, p, analysis.Options{})
			assert.Equal(t, yes, results[0].Verdict)
		})
	}
}
