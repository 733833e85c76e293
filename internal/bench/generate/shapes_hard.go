package generate

import (
	"fmt"

	"github.com/rolereach/rolereach/policy"
)

func (s *Source) hardPolicy() *policy.Policy {
	if s.shape == Offices {
		return s.offices()
	}
	s.roles = 10
	b := s.withRoles()
	p := b.policy
	b.user("admin", 0)
	subject := b.user("u")
	if s.chance(.3) {
		p.Users[1].Roles = []policy.RoleID{s.plainRole()}
	}
	for target := policy.RoleID(1); int(target) < s.roles; target++ {
		for range s.oneOf(1, 2, 2, 3) {
			p.Rules = append(p.Rules, s.knottyRule(target))
		}
	}
	var goal roles
	for _, r := range s.Perm(s.roles - 1)[:s.oneOf(4, 5, 6)] {
		goal = append(goal, policy.RoleID(r+1))
	}
	b.goal(subject, goal...)
	return p
}

// knottyRule never applies to the administrator, which keeps exhaustive search to one user.
func (s *Source) knottyRule(target policy.RoleID) policy.Rule {
	rule := policy.Rule{Target: target, Admin: policy.Member(0)}
	if s.shape == Knotty && s.chance(.2) {
		rule.Action = policy.Revoke
		if rule.Pre = s.literal(.5); s.chance(.5) {
			rule.Pre = policy.True()
		}
		return rule
	}
	parts := []policy.Condition{policy.Not(policy.Member(0))}
	for range s.oneOf(2, 2, 3) {
		parts = append(parts, policy.Not(policy.Member(s.plainRole())))
	}
	for target > 1 && s.chance(.35) {
		parts = append(parts, policy.Member(1+policy.RoleID(s.IntN(int(target)-1))))
	}
	rule.Pre = policy.And(parts...)
	return rule
}

// offices has the roles: administrator, staff, the offices, and a stage that each office grants in turn.
func (s *Source) offices() *policy.Policy {
	const staff, firstOffice policy.RoleID = 1, 2
	offices := policy.RoleID(s.oneOf(2, 3, 3))
	s.roles = int(firstOffice + 2*offices)
	p := s.withRoles().policy
	p.Users = []policy.User{{Name: "applicant", Roles: []policy.RoleID{0}}}
	for i := range s.oneOf(1, 2, 2, 3) {
		p.Users = append(p.Users, policy.User{Name: fmt.Sprintf("u%d", i), Roles: []policy.RoleID{staff}})
	}
	stage := policy.Member(0)
	for office := firstOffice; office < firstOffice+offices; office++ {
		parts := []policy.Condition{policy.Member(staff)}
		if s.chance(.1) {
			parts = nil
		}
		for other := firstOffice; other < firstOffice+offices; other++ {
			if other != office && s.chance(.93) {
				parts = append(parts, policy.Not(policy.Member(other)))
			}
		}
		p.Rules = append(p.Rules,
			policy.Rule{Target: office, Admin: policy.Member(0), Pre: policy.And(parts...)},
			policy.Rule{Target: office + offices, Admin: policy.Member(office), Pre: policy.And(policy.Member(0), stage)})
		if s.chance(.15) {
			p.Rules = append(p.Rules, policy.Rule{Action: policy.Revoke, Target: office, Admin: s.literal(0)})
		}
		stage = policy.Member(office + offices)
	}
	if s.chance(.3) {
		p.Rules = append(p.Rules, s.Rule())
	}
	p.Properties = []policy.Property{{Name: "goal", Condition: stage}}
	return p
}
