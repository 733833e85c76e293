package generate

import (
	"fmt"

	"github.com/rolereach/rolereach/policy"
)

// panels has the roles: applicant, staff, expert, the duties, and a signature that each duty gives in turn.
func (s *Source) panels() *policy.Policy {
	const applicant, staff, expert, firstDuty policy.RoleID = 0, 1, 2, 3
	people := s.oneOf(2, 2, 3)
	count := policy.RoleID(6 - people)
	s.roles = int(firstDuty + 2*count)
	b := s.withRoles()
	p := b.policy
	duty := func() policy.RoleID { return firstDuty + policy.RoleID(s.IntN(int(count))) }
	subject := b.user("applicant", applicant)
	for i := range people {
		b.user(fmt.Sprint("s", i), pick(s.rng, []roles{{staff}, {staff}, {staff}, {staff, expert}, {staff, expert}, {expert}, {staff, duty()}})...)
		p.Users[i+1].Trusted = s.chance(.04)
	}
	if s.chance(.15) {
		p.Hierarchy = []policy.Seniority{{Senior: expert, Junior: staff}}
	}
	clashes := rolePairs{}
	for range 2 * count {
		switch first, second, kind := duty(), duty(), s.IntN(7); {
		case first == second:
		case kind == 0:
			p.Exclusive = append(p.Exclusive, policy.ExclusivePair{A: first, B: second})
		case kind == 1:
			clashes[first] = append(clashes[first], second)
		default:
			clashes.add(first, second)
		}
	}
	signed := applicant
	for target := firstDuty; target < firstDuty+count; target++ {
		for range s.oneOf(1, 1, 1, 2) {
			needs := pick(s.rng, []roles{{staff}, {staff}, {staff}, {staff}, {staff, expert}, {staff, duty()}})
			admin := policy.Member(applicant)
			if s.chance(.2) {
				admin = conjunction(roles{duty()}, unless(s.chance(.6), duty()))
			}
			b.add(policy.Rule{Target: target, Admin: admin, Pre: conjunction(needs, clashes[target])})
		}
		b.add(policy.Rule{Target: target + count, Admin: conjunction(roles{target}, unless(s.chance(.9), duty())), Pre: policy.Member(signed)})
		b.revokeSome(applicant, roles{target}, .1)
		signed = target + count
	}
	b.revokeSome(applicant, roles{staff, expert}, .1)
	if s.chance(.3) {
		subject = anyone()
	}
	b.goal(subject, signed)
	return p
}
