package generate

// ForwardTable has the sizes of Tables 1 and 2 in the paper on evolving ARBAC:
// most seeds give a forward graph of 15,000 to 30,000 states. The goal is either
// unreachable, or made so large that a breadth-first search meets it late.
func ForwardTable(reachable bool, seed uint64) Parameters {
	p := Defaults()
	p.Mixed, p.Conflict, p.Seed = .47, !reachable, seed
	if reachable {
		p.GoalSize = 10
	}
	return p
}

// BackwardTable has the sizes of that paper's Table 3: most seeds give a backward graph of 12,000 to 35,000 nodes.
func BackwardTable(reachable bool, seed uint64) Parameters {
	p := Defaults()
	p.Roles, p.CanAssign, p.CanRevoke, p.InitialRoles, p.Conflict, p.Seed = 24, 100, 24, 4, !reachable, seed
	if reachable {
		p.Roles, p.CanAssign = 23, 75
	}
	return p
}
