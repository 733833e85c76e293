package generate

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// college has the size of the policy in the paper on ARBAC without separate
// administration: 32 roles, 13 of them administrative, in a flattened hierarchy.
// Its content is invented. Only employees can take the offices that exclude each
// other, so a search grows with their number, and not with that of the students.
func college(b *builder, arguments Arguments) {
	const canAssign, canRevoke = 329, 78
	c := collegeRoles{
		builder: b,
		lasting: namedRoles(b, "President", "Provost", "Registrar", "Personnel", "Warden"),
		faculty: namedRoles(b, "Lecturer", "Reader", "Professor"),
		staff:   namedRoles(b, "Clerk", "Manager"),
		study:   namedRoles(b, "Undergraduate", "Graduate", "Honours"),
		duties:  namedRoles(b, "Grader", "Tutor", "Researcher", "Scholar", "Resident", "Athlete", "Councillor", "Editor", "Mentor", "Librarian"),
	}
	admins := slices.Concat(c.lasting, c.addOffices())
	for i := 0; len(b.policy.Rules) < canAssign+c.revocations; i++ {
		duty := i % len(c.duties)
		b.assign(pick(b.rng, admins), append(b.sample(c.study, 1), b.sample(c.duties[:duty], b.IntN(3))...), nil, c.duties[duty])
	}
	for i := 0; len(b.policy.Rules) < canAssign+canRevoke; i++ {
		b.revoke(pick(b.rng, admins), c.duties[i%len(c.duties)])
	}
	for u := range arguments["users"] {
		b.user(fmt.Sprint("u", u), c.startOf(u)...)
	}
	b.goal(anyone(), c.study[2], c.faculty[0])
}

type collegeRoles struct {
	*builder
	lasting, faculty, staff, study, duties roles
	revocations                            int
}

// addOffices adds the administrative roles that come and go, and what only their holders can give.
func (c *collegeRoles) addOffices() roles {
	offices := namedRoles(c.builder, "Dean", "Chair", "HonoursDirector", "Committee", "Adviser", "Bursar", "Auditor", "Trustee")
	dean, chair, director, committee, adviser, bursar, auditor, trustee := offices[0], offices[1], offices[2], offices[3], offices[4], offices[5], offices[6], offices[7]
	top, personnel := c.lasting[:2:2], c.lasting[3:4]
	office := func(target policy.RoleID, admins, ranks roles, exclusive ...policy.RoleID) {
		for _, admin := range admins {
			for _, rank := range ranks {
				c.assign(admin, roles{rank}, exclusive, target)
			}
			c.revoke(admin, target)
			c.revocations++
		}
	}
	office(dean, append(top, trustee), c.faculty, chair, director, committee)
	office(chair, append(top, dean), c.faculty, dean, director)
	office(director, roles{dean}, c.faculty, dean, chair)
	office(committee, roles{chair}, c.faculty, dean)
	office(adviser, append(top, dean, chair), c.faculty)
	office(bursar, personnel, c.staff, auditor)
	office(auditor, top, c.staff, bursar)
	office(trustee, top, roles{c.role("Emeritus")}, adviser) // nobody is or becomes emeritus
	office(c.study[1], roles{committee}, c.study[:1])
	office(c.study[2], roles{director}, c.study[:1])
	office(c.faculty[1], append(top, dean, adviser), c.faculty[:1])
	office(c.faculty[2], append(top, dean, committee), c.faculty[1:2])
	office(c.staff[1], personnel, c.staff[:1])
	return offices
}

func (c *collegeRoles) startOf(user int) roles {
	switch {
	case user < len(c.lasting):
		return c.lasting[user : user+1 : user+1]
	case user%25 == 5:
		return slices.Clone(c.faculty[:1+c.IntN(len(c.faculty))])
	case user%50 == 40:
		return slices.Clone(c.staff[:1+c.IntN(len(c.staff))])
	}
	return append(roles{c.study[0]}, c.sample(c.duties, c.IntN(2))...)
}
