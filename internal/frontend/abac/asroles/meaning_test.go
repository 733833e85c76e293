package asroles_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

// The verdicts follow from the paper's Tables 1 and 5, so they hold the oracle to the paper as well as the translation.
func TestRequestsMeanWhatThePaperSays(t *testing.T) {
	const head = "attribute a: x, y, z\ngroups Top, Mid, Low\nhierarchy Top > Mid > Low\n"
	for name, c := range map[string]struct {
		text string
		want policy.Verdict
	}{
		"a group's rule sees what the group inherits from far below": {`
group Top: a = {z}
group Low: a = {x}
user u in Top
can_add_group(A, x in effective a and z in a, a, y)
possible u has y in effective a`, yes},
		"what a group inherits is not direct": {`
group Top: a = {z}
group Low: a = {x}
user u in Top
can_add_group(A, x in a and z in a, a, y)
possible u has y in effective a`, no},
		"what a group inherits can block its rule": {`
group Low: a = {x}
user u in Top
can_add_group(A, not x in effective a, a, y)
possible u has y in effective a`, no},
		"a group's rule sees neither a senior nor a member": {`
group Top: a = {x}
user u in Mid: a = {x}
can_add_group(A, x in effective a, a, y)
possible u has y in effective a`, no},
		"a group may be changed before the user joins": {`
group Low: a = {x}
user u
can_delete_group(A, true, a, x)
can_add_user(A, x in effective a, a, z)
can_add_group(A, not x in effective a, a, y)
can_assign(A, true, Top)
possible u has effective a = {y}`, yes},
		"deleting from the user leaves an inherited value": {`
group Low: a = {x}
user u in Top: a = {x}
can_delete_user(A, true, a, x)
possible u has not x in effective a`, no},
		"removing ends only a direct membership": {`
user u in Top, Low
can_remove(A, true, Low)
possible u has not Low in effective groups`, no},
		"what is inherited can also be given directly": {`
group Low: a = {x}
user u in Top
can_add_user(A, x in effective a, a, x)
can_assign(A, Low in effective groups, Low)
possible u has x in a and groups = {Top, Low}`, yes},
	} {
		t.Run(name, func(t *testing.T) {
			p := abactest.Parse(t, head+c.text)
			assert.Equal(t, c.want, abactest.Verdicts(t, p)[0], "the oracle")
			for _, options := range []analysis.Options{{Jobs: 1}, {Jobs: 1, Engine: "exhaustive"}} {
				_, results := check(t, p, options)
				assert.Equal(t, c.want, results[0].Verdict, options.Name())
			}
		})
	}
}
