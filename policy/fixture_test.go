package policy_test

import "github.com/rolereach/rolereach/policy"

const (
	staff policy.RoleID = iota
	nurse
	doctor
	chief
	clerk
)

const (
	boss policy.UserID = iota
	worker
	auditor
	firstNewcomer
)

const (
	hireNurse policy.RuleID = iota
	promote
	dismissClerk
	hireClerk
)

// ward has chief > doctor > staff and nurse > staff, and no doctor may be a clerk.
func ward() *policy.Policy {
	return &policy.Policy{
		Roles:       []string{"Staff", "Nurse", "Doctor", "Chief", "front desk"},
		Hierarchy:   []policy.Seniority{{Senior: chief, Junior: doctor}, {Senior: doctor, Junior: staff}, {Senior: nurse, Junior: staff}},
		Exclusive:   []policy.ExclusivePair{{A: doctor, B: clerk}},
		Permissions: []policy.Permission{{Name: "prescribe", Roles: []policy.RoleID{doctor}}},
		Users: []policy.User{
			{Name: "boss", Roles: []policy.RoleID{chief}},
			{Name: "worker", Roles: []policy.RoleID{clerk}},
			{Name: "auditor", Roles: []policy.RoleID{chief}, Trusted: true},
		},
		Newcomers: []policy.Newcomer{{}, {Name: "locum", Roles: []policy.RoleID{nurse}}},
		Rules: []policy.Rule{
			hireNurse:    {Admin: policy.Member(doctor), Target: nurse},
			promote:      {Admin: policy.Member(chief), Pre: policy.Member(staff), Target: doctor},
			dismissClerk: {Action: policy.Revoke, Admin: policy.Member(chief), Pre: policy.Member(nurse), Target: clerk},
			hireClerk:    {Admin: policy.True(), Target: clerk},
		},
		Properties: []policy.Property{{Name: "goal", Condition: policy.Member(doctor)}},
	}
}
