package generate

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// In the families of this file, administrators gain and lose their roles too.

func bank(b *builder, arguments Arguments) {
	const divisionsPerBranch = 4
	breach, head := b.role("Breach"), b.role("Head")
	b.user("head", head)
	divisions := divisionsPerBranch * arguments["branches"]
	flawed := b.IntN(divisions)
	for d := range divisions {
		name := fmt.Sprintf("b%dd%d", d/divisionsPerBranch, d%divisionsPerBranch)
		division(b, name, head, breach, d == flawed && arguments["broken"] == 1)
	}
	b.shuffleRules()
	b.goal(anyone(), breach)
}

// division gives a duty only to staff who lack two of the other four.
func division(b *builder, name string, head, breach policy.RoleID, flawed bool) {
	boss, staff, duties := b.role(name+"Boss"), b.role(name+"Staff"), b.roles(name+"Duty", 5)
	b.user(name+"m", boss)
	b.user(name+"s", staff)
	b.assign(head, nil, roles{boss}, staff)
	b.assign(head, nil, roles{staff}, boss)
	b.revoke(head, staff)
	b.revoke(head, boss)
	for _, duty := range duties {
		others := without(duties, duty)
		for i, first := range others {
			for _, second := range others[i+1:] {
				b.assign(boss, roles{staff}, roles{first, second}, duty)
			}
		}
		b.revoke(boss, duty)
		b.assign(head, others, nil, breach)
	}
	if flawed {
		b.assign(boss, roles{staff, duties[1]}, duties[2:3], duties[0])
	}
}

func quorum(b *builder, arguments Arguments) {
	admin, staff, applicant := b.root(), b.role("Staff"), b.role("Applicant")
	offices, stages := b.roles("Office", arguments["seats"]), b.roles("Stage", arguments["seats"])
	reached := applicant
	for i, office := range offices {
		b.assign(admin, roles{staff}, without(offices, office), office)
		b.assign(office, roles{reached}, nil, stages[i])
		reached = stages[i]
	}
	b.shuffleRules()
	b.goal(b.user("u", applicant), reached)
	for i := range arguments["staff"] {
		b.user(fmt.Sprint("s", i), staff)
	}
}

func panels(b *builder, arguments Arguments) {
	n, people := arguments["duties"], arguments["staff"]
	admin, staff, applicant := b.root(), b.role("Staff"), b.role("Applicant")
	duties, signatures := b.roles("Duty", n), b.roles("Signed", n)
	// About so many clashes for each duty leave half of the policies with a way to staff them.
	degree := 4.3 + 3.5*float64(people-3)
	clashes := rolePairs{}
	for left := min(int(degree*float64(n)/2), n*(n-1)/3); left > 0; {
		if pair := b.sample(duties, 2); !slices.Contains(clashes[pair[0]], pair[1]) {
			clashes.add(pair[0], pair[1])
			left--
		}
	}
	b.goal(b.user("u", applicant), signatures[n-1])
	needs := slices.Repeat([]roles{{staff}}, n)
	for i := range people {
		b.user(fmt.Sprint("s", i), staff)
	}
	for i, duty := range duties {
		if b.IntN(100) >= arguments["restricted"] {
			continue
		}
		needs[i] = roles{b.role("Trained" + b.policy.Roles[duty])}
		for _, person := range b.Perm(people)[1:] {
			user := &b.policy.Users[len(b.policy.Users)-1-person]
			user.Roles = append(user.Roles, needs[i]...)
		}
	}
	signed := applicant
	for i, duty := range duties {
		b.assign(admin, needs[i], clashes[duty], duty)
		b.assign(duty, roles{signed}, nil, signatures[i])
		signed = signatures[i]
	}
}

// rolePairs is a symmetric relation, such as mutual exclusion. It lists each role's partners.
type rolePairs map[policy.RoleID]roles

func (r rolePairs) add(a, b policy.RoleID) {
	if !slices.Contains(r[a], b) {
		r[a], r[b] = append(r[a], b), append(r[b], a)
	}
}

// extend adds to held, in order, each candidate that has no partner there.
func (r rolePairs) extend(held, candidates roles) roles {
	for _, role := range candidates {
		if len(without(r[role], held...)) == len(r[role]) {
			held = append(held, role)
		}
	}
	return held
}

func campus(b *builder, arguments Arguments) {
	const exclusivePairs, rulesPerRole, revocable, revokers, firstAdmins, commonJobs, goalSize = 26, 10, 20, 4, 6, 9, 6
	admins, jobs := b.roles("adm", 13), b.roles("job", 19)
	all, exclusive := slices.Concat(admins, jobs), rolePairs{}
	for range exclusivePairs {
		pair := b.sample(all, 2)
		exclusive.add(pair[0], pair[1])
	}
	for _, target := range all {
		for range rulesPerRole {
			held := b.sample(all, b.oneOf(2, 3, 3), append(roles{target}, exclusive[target]...)...)
			b.assign(pick(b.rng, admins), held, exclusive[target], target)
		}
	}
	for _, target := range b.sample(all, revocable) {
		for range revokers {
			b.revoke(pick(b.rng, admins), target)
		}
	}
	for u := range arguments["users"] {
		var held roles
		if u < firstAdmins {
			held = roles{admins[u]}
		}
		b.user(fmt.Sprint("p", u), exclusive.extend(held, b.sample(jobs[:commonJobs], b.oneOf(1, 2, 2, 3)))...)
	}
	goal := exclusive.extend(nil, shuffled(b.rng, all))
	b.goal(anyone(), goal[:min(goalSize, len(goal))]...)
}
