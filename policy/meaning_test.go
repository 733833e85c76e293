package policy_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rolereach/rolereach/policy"
)

func holding(roles ...policy.RoleID) policy.Holding {
	return func(r policy.RoleID) bool { return slices.Contains(roles, r) }
}

func TestConditionsSpeakOfMembership(t *testing.T) {
	p := ward()
	m := policy.NewMeaning(p)
	for _, c := range []struct {
		condition policy.Condition
		metBy     []policy.RoleID // the single roles whose holders meet it
	}{
		{policy.True(), []policy.RoleID{staff, nurse, doctor, chief, clerk}},
		{policy.False(), nil},
		{policy.Or(), nil},
		{policy.Member(staff), []policy.RoleID{staff, nurse, doctor, chief}},
		{policy.Direct(staff), []policy.RoleID{staff}},
		{policy.Not(policy.Member(doctor)), []policy.RoleID{staff, nurse, clerk}},
		{policy.Permitted(0), []policy.RoleID{doctor, chief}},
		{policy.And(policy.Member(doctor), policy.Not(policy.Direct(doctor))), []policy.RoleID{chief}},
		{policy.Not(policy.Or(policy.Member(doctor), policy.Member(clerk))), []policy.RoleID{staff, nurse}},
	} {
		for role := range policy.RoleID(len(p.Roles)) {
			assert.Equal(t, slices.Contains(c.metBy, role), m.Meets(holding(role), c.condition), "%s for %s", p.ConditionText(c.condition), p.Roles[role])
		}
	}
	assert.ElementsMatch(t, []policy.RoleID{staff, nurse, doctor, chief}, m.Seniors(staff))
	assert.ElementsMatch(t, []policy.RoleID{nurse, doctor}, m.ImmediateSeniors(staff))
	assert.ElementsMatch(t, []policy.RoleID{chief, doctor, staff}, m.Juniors(chief))
}

func TestExclusivePairsFollowTheHierarchy(t *testing.T) {
	p := ward()
	admits := func(target policy.RoleID, held ...policy.RoleID) bool {
		return policy.NewMeaning(p).Admits(holding(held...), &policy.Rule{Target: target})
	}
	assert.False(t, admits(doctor, clerk))
	assert.False(t, admits(chief, clerk), "a senior of one side")
	assert.False(t, admits(clerk, chief), "a member of the other through a senior")
	assert.True(t, admits(staff, clerk), "a junior of one side")
	assert.True(t, admits(nurse, doctor, clerk), "a pair that is already broken bars only its own roles")
	assert.True(t, policy.NewMeaning(p).Admits(holding(doctor, clerk), &policy.Rule{Action: policy.Revoke, Target: clerk}))

	p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: chief, Junior: clerk})
	assert.False(t, admits(chief), "a senior of both sides")
}

func TestAtomsCarryTheirSign(t *testing.T) {
	var atoms []policy.Condition
	policy.Not(policy.And(policy.Member(nurse), policy.Not(policy.Or(policy.Direct(clerk), policy.Not(policy.Permitted(0)))))).
		Atoms(func(atom policy.Condition) { atoms = append(atoms, atom) })
	assert.Equal(t, []policy.Condition{policy.Not(policy.Member(nurse)), policy.Direct(clerk), policy.Not(policy.Permitted(0))}, atoms)
}

func TestStatusFollowsTheKind(t *testing.T) {
	for kind, want := range map[policy.Kind]string{policy.Never: "violated holds", policy.Possible: "holds violated", policy.Always: "violated holds"} {
		assert.Equal(t, want, kind.Status(policy.Reachable).String()+" "+kind.Status(policy.Unreachable).String(), kind)
		assert.Equal(t, policy.Undecided, kind.Status(policy.Unknown))
		assert.Equal(t, kind == policy.Always, policy.Property{Kind: kind}.Goal().IsFalse())
	}
}
