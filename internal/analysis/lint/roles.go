package lint

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// reportRoles needs no search: a role is held directly just when somebody starts with it or a rule gives it.
func (l *linter) reportRoles(changes []*probe) {
	p := l.policy
	var surely, perhaps []policy.RoleID
	for _, initial := range initialStates(p) {
		for _, user := range initial.Users {
			surely = append(surely, user.Roles...)
		}
	}
	for _, kind := range p.Newcomers {
		surely = append(surely, kind.Roles...)
	}
	for id, rule := range p.Rules {
		switch verdict := changes[id].verdict(); {
		case rule.Action == policy.Revoke:
		case verdict == policy.Reachable:
			surely = append(surely, rule.Target)
		case verdict == policy.Unknown:
			perhaps = append(perhaps, rule.Target)
		}
	}
	obtained, open, positions := withJuniors(p, surely), withJuniors(p, perhaps), firstMentions(p)
	for r, name := range p.Roles {
		switch f := (Finding{Kind: UnobtainableRole, Position: positions[r], Role: policy.RoleID(r)}); {
		case obtained[r]:
		case open[r]:
			l.undecided(f, "anybody can get %s", policy.Quote(name))
		default:
			l.found(f, "nobody has %s or can get it", policy.Quote(name))
		}
	}
}

// withJuniors marks the roles and all those below them.
func withJuniors(p *policy.Policy, roles []policy.RoleID) []bool {
	juniors, marked := make([][]policy.RoleID, len(p.Roles)), make([]bool, len(p.Roles))
	for _, s := range p.Hierarchy {
		juniors[s.Senior] = append(juniors[s.Senior], s.Junior)
	}
	for i := 0; i < len(roles); i++ {
		if r := roles[i]; !marked[r] {
			marked[r], roles = true, append(roles, juniors[r]...)
		}
	}
	return marked
}

func firstMentions(p *policy.Policy) []policy.Position {
	positions := slices.Repeat([]policy.Position{{File: p.File}}, len(p.Roles))
	for _, rule := range slices.Backward(p.Rules) {
		policy.And(rule.Admin, rule.Pre, policy.Direct(rule.Target)).Atoms(func(atom policy.Condition) {
			if atom.Op != policy.OpPermission && rule.Position.Line > 0 {
				positions[atom.Role()] = rule.Position
			}
		})
	}
	return positions
}
