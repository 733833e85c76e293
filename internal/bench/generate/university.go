package generate

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// university has the size of the university policy that the papers on evolving
// ARBAC measure. Its content is invented: study and employment are two ladders,
// and nobody should be both a doctoral student and an examiner.
func university(b *builder, arguments Arguments) {
	const canAssign, canRevoke = 296, 55
	admins := namedRoles(b, "Registrar", "Personnel", "Provost", "ScienceOffice", "ArtsOffice", "LawOffice", "GraduateSchool", "Senate")
	study := namedRoles(b, "Applicant", "Undergraduate", "Graduate", "Master", "Doctoral")
	career := namedRoles(b, "Employee", "Lecturer", "Professor", "Chair", "Dean")
	duties := namedRoles(b, "Grader", "Tutor", "Researcher", "Adviser", "Admissions", "Treasurer", "Auditor", "Ombudsman",
		"Librarian", "Warden", "Councillor", "Editor", "Mentor")
	examiner, doctoral := b.role("Examiner"), study[len(study)-1]

	exclusive := rolePairs{}
	exclusive.add(examiner, doctoral)
	exclusive.add(study[1], career[1])
	for i := 0; i < 8; i += 2 {
		exclusive.add(duties[i], duties[i+1])
	}
	offer := func(target policy.RoleID, held ...policy.RoleID) {
		b.assign(pick(b.rng, admins), without(held, exclusive[target]...), exclusive[target], target)
	}
	for _, ladder := range []roles{study, career} {
		for i, rung := range ladder {
			offer(rung, ladder[max(0, i-1):i]...)
		}
	}
	b.assign(pick(b.rng, admins), roles{career[2], duties[3]}, unless(arguments["broken"] == 1, doctoral), examiner)
	ranks := slices.Concat(study[1:], career)
	for i := 0; len(b.policy.Rules) < canAssign; i++ {
		duty := duties[i%len(duties)]
		offer(duty, append(b.sample(ranks, 1), b.sample(duties, min(i/len(duties), b.oneOf(1, 1, 2)), duty)...)...)
		if i%4 == 0 && len(b.policy.Rules) < canAssign {
			promotion := 1 + b.IntN(len(career)-1)
			offer(career[promotion], career[promotion-1], pick(b.rng, duties))
		}
	}
	revocable := slices.Concat(study[:2], study[4:], career[1:], duties, roles{examiner})
	for i := 0; len(b.policy.Rules) < canAssign+canRevoke; i++ {
		b.revoke(pick(b.rng, admins), revocable[i%len(revocable)])
	}

	for i, admin := range admins {
		b.user(fmt.Sprint("officer", i), admin)
	}
	for u := range arguments["users"] {
		ladder := pick(b.rng, []roles{study, career})
		b.user(fmt.Sprint("u", u), ladder[:b.IntN(len(ladder)-1)]...)
	}
	b.goal(policy.Subject{Scope: policy.OneUser, User: policy.UserID(len(admins))}, doctoral, examiner)
}

func namedRoles(b *builder, names ...string) roles {
	ids := make(roles, len(names))
	for i, name := range names {
		ids[i] = b.role(name)
	}
	return ids
}
