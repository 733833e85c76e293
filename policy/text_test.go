package policy_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rolereach/rolereach/policy"
)

func TestQuote(t *testing.T) {
	for _, name := range []string{"Doctor", "c++", "2.04", "_a", "ann@example.org", "Ärztin", "医生", "user"} {
		assert.Equal(t, name, policy.Quote(name))
	}
	for name, want := range map[string]string{
		"": `""`, "a b": `"a b"`, "-a": `"-a"`, "NOT": `"NOT"`, "anyone": `"anyone"`, `a"\`: `"a\"\\"`, "\x1b[2J\n": `"\x1b[2J\n"`, "a\xff": `"a\xff"`,
	} {
		assert.Equal(t, want, policy.Quote(name))
	}
}

func TestTextHasOnlyTheBracketsItNeeds(t *testing.T) {
	p := ward()
	a, b := policy.Member(staff), policy.Member(nurse)
	for want, c := range map[string]policy.Condition{
		"Staff and Nurse or Staff":                          policy.Or(policy.And(a, b), a),
		"Staff and (Nurse or false)":                        policy.And(a, policy.Or(b, policy.False())),
		"not (Staff and not Nurse)":                         policy.Not(policy.And(a, policy.Not(b))),
		`not direct("front desk") or permission(prescribe)`: policy.Or(policy.Not(policy.Direct(clerk)), policy.Permitted(0)),
	} {
		assert.Equal(t, want, p.ConditionText(c))
	}
	assert.Equal(t, "can_assign(Doctor, true, Nurse)", p.RuleText(&p.Rules[hireNurse]))
	assert.Equal(t, `can_revoke(Chief, Nurse, "front desk")`, p.RuleText(&p.Rules[dismissClerk]))
	assert.Equal(t, "can_revoke(Staff, Nurse)", p.RuleText(&policy.Rule{Action: policy.Revoke, Admin: a, Target: nurse}))
}

func TestPositionLeavesOutWhatIsUnknown(t *testing.T) {
	for want, at := range map[string]policy.Position{"f": {File: "f"}, "f:3": {File: "f", Line: 3}, "f:3:7": {File: "f", Line: 3, Column: 7}} {
		assert.Equal(t, want, at.String())
	}
}
