package policy_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/policy"
)

func TestValidateFindsEveryBadIndex(t *testing.T) {
	require.NoError(t, ward().Validate())
	const missing = 5
	for place, spoil := range map[string]func(*policy.Policy){
		"hierarchy":      func(p *policy.Policy) { p.Hierarchy[0].Junior = missing },
		"exclusive pair": func(p *policy.Policy) { p.Exclusive[0].A = -1 },
		"permission":     func(p *policy.Policy) { p.Permissions[0].Roles[0] = missing },
		"user":           func(p *policy.Policy) { p.Users[0].Roles[0] = missing },
		"newcomer":       func(p *policy.Policy) { p.Newcomers[1].Roles[0] = missing },
		"target":         func(p *policy.Policy) { p.Rules[0].Target = missing },
		"action":         func(p *policy.Policy) { p.Rules[0].Action = missing },
		"administrator":  func(p *policy.Policy) { p.Rules[0].Admin = policy.Permitted(1) },
		"precondition":   func(p *policy.Policy) { p.Rules[0].Pre = policy.Or(policy.True(), policy.Direct(missing)) },
		"operator":       func(p *policy.Policy) { p.Rules[0].Pre.Op = missing },
		"goal":           func(p *policy.Policy) { p.Properties[0].Condition = policy.Member(missing) },
		"kind":           func(p *policy.Policy) { p.Properties[0].Kind = missing },
		"subject":        func(p *policy.Policy) { p.Properties[0].Subject = policy.Subject{Scope: policy.OneUser, User: missing} },
		"kind of newcomer": func(p *policy.Policy) {
			p.Properties[0].Subject = policy.Subject{Scope: policy.OneNewcomer, Newcomer: 2}
		},
		"own users": func(p *policy.Policy) { p.Properties[0].Users = []policy.User{{Roles: []policy.RoleID{missing}}} },
	} {
		p := ward()
		spoil(p)
		assert.ErrorContains(t, p.Validate(), "does not exist", place)
	}
}

func TestHierarchyCycle(t *testing.T) {
	for edge, want := range map[policy.Seniority]bool{
		{Senior: staff, Junior: chief}: true,
		{Senior: clerk, Junior: clerk}: true,
		{Senior: chief, Junior: nurse}: false, // a diamond
	} {
		p := ward()
		p.Hierarchy = append(p.Hierarchy, edge)
		closing, found := p.HierarchyCycle()
		assert.Equal(t, want, found)
		if want {
			assert.Equal(t, edge, closing)
			assert.ErrorContains(t, p.Validate(), "cycle")
		}
	}
}

func TestValidateChangeCountsNewNames(t *testing.T) {
	p := ward()
	rule := policy.Change{Edit: policy.AddRule, Rule: policy.Rule{Target: clerk + 1}}
	assignment := policy.Change{Edit: policy.AddAssignment, User: auditor + 1}
	assert.Error(t, p.ValidateChange(&rule))
	assert.Error(t, p.ValidateChange(&assignment))
	assert.Error(t, p.ValidateChange(&policy.Change{Edit: 9}))

	rule.NewRoles, assignment.NewUsers = []string{"Porter"}, []string{"recruit"}
	assert.NoError(t, p.ValidateChange(&rule))
	assert.NoError(t, p.ValidateChange(&assignment))
	assert.Equal(t, ward(), p)
}
