package generate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// Crowded is p with further users, so that it has so many in all and they start in so many ways.
// Each new way is up to three roles that no administrator condition names, and that no rule keeps apart.
func Crowded(p *policy.Policy, users, starts int, seed uint64) *policy.Policy {
	crowded, random := *p, rand.New(rand.NewPCG(seed, 0))
	administrative, apart := map[policy.RoleID]bool{}, rolePairs{}
	for _, rule := range p.Rules {
		rule.Admin.Atoms(func(atom policy.Condition) { administrative[atom.Role()] = true })
		rule.Pre.Atoms(func(atom policy.Condition) {
			if atom.Negated {
				apart.add(rule.Target, atom.Role())
			}
		})
	}
	var ways [][]policy.RoleID
	add := func(held []policy.RoleID) {
		if !slices.ContainsFunc(ways, func(way []policy.RoleID) bool { return slices.Equal(way, held) }) {
			ways = append(ways, held)
		}
	}
	for _, user := range p.Users {
		add(user.Roles)
	}
	own := len(ways)
	for try := 0; len(ways) < starts && try < 100*starts; try++ {
		var drawn roles
		for range 1 + random.IntN(3) {
			if role := policy.RoleID(random.IntN(len(p.Roles))); !administrative[role] && !slices.Contains(drawn, role) {
				drawn = append(drawn, role)
			}
		}
		add(slices.Sorted(slices.Values(apart.extend(nil, drawn))))
	}
	crowded.Users = slices.Clone(p.Users)
	for n := 0; len(crowded.Users) < users && len(ways) > own; n++ {
		crowded.Users = append(crowded.Users, policy.User{Name: fmt.Sprint("member", n), Roles: ways[own+n%(len(ways)-own)]})
	}
	return &crowded
}
