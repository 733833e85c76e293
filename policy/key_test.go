package policy_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/policy"
)

func TestKeysIgnoreOrderGroupingAndRepetition(t *testing.T) {
	a, b, c := policy.Member(staff), policy.Member(nurse), policy.Member(doctor)
	and, or, not := policy.And, policy.Or, policy.Not
	classes := [][]policy.Rule{
		{{Pre: and(a, not(b), c)}, {Pre: and(c, and(not(b), a), a)}, {Pre: not(or(not(a), b, not(c)))}, {Pre: and(policy.True(), a, c, not(b))}},
		{{Pre: and(a, or(b, c))}, {Pre: and(or(c, b), a, or(b, c))}},
		{{Pre: or(and(a, b), c)}},
		{{Pre: a}, {Pre: and(a, a), Position: policy.Position{Line: 9}}},
		{{Pre: not(a)}},
		{{Pre: policy.Direct(staff)}},
		{{Pre: policy.Permitted(0)}},
		{{Admin: a}},
		{{}},
		{{Pre: policy.False()}, {Pre: policy.Condition{Op: policy.OpOr}}},
		{{Action: policy.Revoke}},
		{{Target: nurse}},
	}
	seen := map[policy.RuleKey]bool{}
	for i, class := range classes {
		assert.False(t, seen[class[0].Key()], "class %d", i)
		seen[class[0].Key()] = true
		for _, rule := range class {
			assert.Equal(t, class[0].Key(), rule.Key(), ward().RuleText(&rule))
		}
	}
}

func TestEqualKeysMeanEqualRules(t *testing.T) {
	source := generate.NewSource(generate.Rich, 5)
	p := source.Policy()
	m, first, compared := policy.NewMeaning(p), map[policy.RuleKey]policy.Rule{}, 0
	for range 5000 {
		rule := source.Rule()
		other, seen := first[rule.Key()]
		if !seen {
			first[rule.Key()] = rule
			continue
		}
		compared++
		require.True(t, rule.Action == other.Action && rule.Target == other.Target)
		for state := range 1 << len(p.Roles) {
			holds := func(r policy.RoleID) bool { return state>>r&1 == 1 }
			if m.Meets(holds, rule.Pre) != m.Meets(holds, other.Pre) || m.Meets(holds, rule.Admin) != m.Meets(holds, other.Admin) {
				t.Fatalf("%s and %s have one key", p.RuleText(&rule), p.RuleText(&other))
			}
		}
	}
	assert.Greater(t, compared, 500)
}
