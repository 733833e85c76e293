package notation_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/frontend/abac/notation"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

const head = "attribute room: 1.2, 2.03\ngroups Grads, Staff\nuser ann\n"

func TestReadsEveryForm(t *testing.T) {
	p := abactest.Parse(t, `
NEVER anyone HAS NOT (1.20 In Effective room OR false) # used before it is declared
user "in" IN G2, G1: room = {1.2,
    1.20}, "groups" = {}
user bob:
Attribute room: 1.2, 1.20
attribute "groups": c++, true, "not"
attribute room: 1.2, café
groups G1, G2, G3
hierarchy G1>G2 > G3
group G3: "groups" = {c++}
group G3: "groups" = {c++, true}
CAN_REMOVE(A, true in "groups" and not not effective groups>={G1}, G2)
can_delete_group("an admin", "not" in "groups" and (room={} or true), room, café)
always ok: "in" has groups = {G1}`)
	assert.Equal(t, `attribute room: 1.2, 1.20, café
attribute "groups": c++, "true", "not"
groups G1, G2, G3
hierarchy G1 > G2
hierarchy G2 > G3

group G3: "groups" = {c++, "true"}
user "in" in G1, G2: room = {1.2, 1.20}
user bob

can_remove(A, "true" in "groups" and effective groups >= {G1}, G2)
can_delete_group("an admin", "not" in "groups" and (room = {} or true), room, café)

never "never anyone has not (1.20 in effective room or false)": anyone has not (1.20 in effective room or false)
always "ok": "in" has groups = {G1}
`, abactest.Text(t, p))
}

func TestErrors(t *testing.T) {
	for line, want := range map[string]string{
		"user bob: room = {1.20}":                                           "4:19: 1.20 is not in the scope of room; did you mean 1.2?",
		"can_add_user(A, 2.3 in room, room, 1.2)":                           "4:17: 2.3 is not in the scope of room",
		"can_add_user(A, true, room, Grads)":                                "4:29: Grads is not in the scope of room",
		"can_add_user(A, true, rooms, 1.2)":                                 "4:23: attribute rooms is not declared; did you mean room?",
		"user bob in Grad":                                                  "4:13: group Grad is not declared; did you mean Grads?",
		"group Other: room = {}":                                            "4:7: group Other is not declared",
		"never anne has true":                                               "4:7: user anne is not declared; did you mean ann?",
		"hierarchy Grads > Staff, Staff > Grads":                            "4:26: Staff > Grads closes a cycle in the hierarchy",
		"hierarchy Staff > Staff":                                           "4:11: Staff > Staff closes a cycle",
		"group Grads in Staff":                                              "4:16: a group is not in another",
		"can_add_group(A, Staff in groups, room, 1.2)":                      "4:27: the condition of a group rule",
		"can_assign(A, true, room, 1.2)":                                    "4:27: can_assign ends with one group",
		"can_delete_user(A, true, 1.2)":                                     "4:26: can_delete_user ends with an attribute and a value",
		"never ann alone has true":                                          "4:7: alone has no meaning here",
		"never a: ann has true\nnever a: ann has true":                      "5:7: there is already a property named",
		"attribute groups: x":                                               "4:11: groups is a keyword",
		"user bob: groups = {Staff}":                                        "4:11: groups is a keyword and no attribute",
		"attribute \"groups\": Staff\nuser bob: groups = {Staff}":           "5:11: groups is a keyword and no attribute",
		"attribute \"groups\": Staff\ncan_add_user(A, true, groups, Staff)": "5:23: groups is a keyword and no attribute",
		"user anyone":                                                       "4:6: anyone is a keyword",
		"attrib_te a: x":                                                    `4:1: did not expect "attrib_te"; did you mean attribute?`,
		"never ann has Staff":                                               "did not expect",
		"user bob: room = {1.2":                                             "4:18: this \"{\" is never closed",
		"groups " + strings.Repeat("x", 5000):                               "4:8: the name is longer than the limit",
		"never ann has " + strings.Repeat("(", 300):                         "nested deeper than the limit",
		"groups " + numbered(5000):                                          "more groups than the limit",
		"attribute a: " + numbered(2000) + "\ngroups " + numbered(2000):     "5:1: 2002 values for a user and for each of 2002 groups",
		strings.Repeat("#", 17<<20):                                         "larger than the limit",
	} {
		_, err := notation.Parse("f", head+line)
		var bad *source.Error
		if assert.ErrorAs(t, err, &bad, want) {
			assert.Contains(t, bad.Error(), want)
		}
	}
	_, err := notation.Parse("f", "groups G\nnever anyone has G in groups")
	assert.ErrorContains(t, err, "f:2:7: no user is declared")
}

func numbered(count int) string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprint("n", i)
	}
	return strings.Join(names, ", ")
}

func TestWritingKeepsTheMeaning(t *testing.T) {
	for seed := range uint64(200) {
		p := workload.Small(abac.Class{Scheme: abac.G1Plus}, seed)
		text := abactest.Text(t, p)
		require.Equal(t, syntax.FormatABAC, syntax.Detect(text))
		again := abactest.Parse(t, text)
		require.Equal(t, text, abactest.Text(t, again))
		require.Equal(t, abactest.Verdicts(t, p), abactest.Verdicts(t, again), text)
	}
}

func TestChanges(t *testing.T) {
	p := abactest.Parse(t, head)
	parser := notation.NewChangeParser(p, "c")
	for line, want := range map[string]string{
		"add":                            "c:7:4: did not expect",
		"can_assign(A, true, Staff)":     "c:7:1: a change starts with add or delete",
		"add groups New":                 "c:7:5: a change adds or deletes a rule",
		"add user ann":                   "c:7:5: the change names no value",
		"add user bob in Staff":          "c:7:10: user bob is not declared",
		"delete group Staff: room = {9}": "c:7:29: 9 is not in the scope",
	} {
		_, err := parser.ParseLine(7, line)
		require.ErrorContains(t, err, want)
	}
	for _, line := range []string{"add user ann in Staff: room = {1.2, 2.03}", "delete group Staff: room = {1.2}", "delete can_remove(A, room = {}, Staff)"} {
		change, err := parser.ParseLine(1, line+" # why")
		require.NoError(t, err)
		assert.Equal(t, line, notation.ChangeText(p, change))
	}
	change, err := parser.ParseLine(1, "  # only a comment")
	require.NoError(t, err)
	assert.Nil(t, change)
}

func TestOverride(t *testing.T) {
	p := abactest.Parse(t, head+"user bob in Staff\ncan_add_user(Porter, true, room, 1.2)\ncan_assign(Dean, true, Grads)\nnever ann has false")
	verdict := func(user string, adminRoles ...string) policy.Verdict {
		asked, err := notation.Override(p, frontend.Overrides{Goal: []string{"room=1.2", " groups=Staff"}, User: user, AdminRoles: adminRoles})
		require.NoError(t, err)
		return abactest.Verdicts(t, asked)[0]
	}
	assert.Equal(t, policy.Reachable, verdict(""))
	assert.Equal(t, policy.Reachable, verdict("bob", "Porter"))
	assert.Equal(t, policy.Unreachable, verdict("ann"))
	assert.Equal(t, policy.Unreachable, verdict("bob", "Dean"))

	for want, flags := range map[string]frontend.Overrides{
		`did you mean "room=1.2"?`:       {Goal: []string{"room=1.20"}},
		"did you mean ann?":              {User: "anne"},
		"--user has nothing to apply to": {User: "bob"},
		"--trust does not apply":         {Trust: []string{"ann"}},
		"--newcomers does not apply":     {Newcomers: true},
	} {
		_, err := notation.Override(p, flags)
		require.ErrorContains(t, err, want)
	}
	_, err := notation.Override(p, frontend.Overrides{AdminRoles: []string{"Potter"}})
	require.ErrorContains(t, err, "did you mean Porter?")
}

func FuzzParse(f *testing.F) {
	campus, err := os.ReadFile("../../../../fixtures/campus.abac")
	require.NoError(f, err)
	f.Add(string(campus), "add can_remove(A, true, Students)")
	f.Add(head+"always anyone has not (groups = {} or room >= {1.2})", "delete user ann in Staff: room = {1.2}")
	f.Fuzz(func(t *testing.T, text, line string) {
		var bad *source.Error
		p, err := notation.Parse("f", text)
		if err != nil {
			require.ErrorAs(t, err, &bad)
			return
		}
		written := abactest.Text(t, p)
		require.Equal(t, written, abactest.Text(t, abactest.Parse(t, written)))
		translation, err := asroles.Translate(p)
		require.NoError(t, err)
		require.NoError(t, translation.Policy.Validate())
		changes, _, err := translation.ChangeParser(translation.Policy, "c")(1, line)
		if err != nil {
			require.ErrorAs(t, err, &bad)
		} else if len(changes) > 0 {
			require.NoError(t, translation.Policy.ValidateChange(&changes[0]))
		}
	})
}
