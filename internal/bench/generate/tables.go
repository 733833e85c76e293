package generate

// The paper on evolving ARBAC merges all administrative roles into one, and so do
// these policies. With several, most changes to a can_revoke would be hidden by its copies.

// ForwardTable has the sizes of that paper's Tables 1 and 2: 32 regular roles, 10
// of them irrevocable, and for most seeds a forward graph of 10,000 to 30,000 states.
// The goal is either unreachable, or so large that a breadth-first search meets it late.
func ForwardTable(reachable bool, seed uint64) Parameters {
	p := Parameters{
		Roles: 33, AdminRoles: 1, CanAssign: 313, CanRevoke: 22, Mixed: .47, Irrevocable: .3,
		Positive: 2, Negative: 2, Users: 2, GoalSize: 4, Conflict: !reachable, Seed: seed,
	}
	if reachable {
		p.GoalSize = 10
	}
	return p
}

// BackwardTable has the sizes of that paper's Table 3: a backward graph of about 30,000 nodes, and work for both stages.
func BackwardTable(reachable bool, seed uint64) Parameters {
	return Parameters{
		Roles: 16, AdminRoles: 1, CanAssign: 75, CanRevoke: 10, Mixed: .6, Irrevocable: .35,
		Positive: 2, Negative: 2, Users: 2, InitialRoles: 4, GoalSize: 4, HiddenConflict: !reachable, Seed: seed,
	}
}
