package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// compare finds out why a user who satisfies a condition here does not satisfy it there, if they do not.
func (c *lockstep) compare(u policy.UserID, mine, theirs policy.Condition) {
	if c.there.Meets(c.there.holding(u), theirs) {
		return
	}
	// When nothing else explains it, the language has spelled the hierarchy out in the condition itself.
	if byMine, byTheirs := c.explain(u, mine), c.explain(u, theirs); !byMine && !byTheirs {
		all := func(policy.Seniority) bool { return true }
		c.explainEdges(&c.here, all)
		c.explainEdges(&c.there, all)
	}
}

// explain follows the parts of a condition that are satisfied here and not there, and reports whether it is such a part itself.
func (c *lockstep) explain(u policy.UserID, condition policy.Condition) bool {
	if !c.here.Meets(c.here.holding(u), condition) || c.there.Meets(c.there.holding(u), condition) {
		return false
	}
	if condition.IsAtom() {
		c.explainAtom(u, condition)
	}
	for _, part := range condition.Args {
		part.Negated = part.Negated != condition.Negated
		c.explain(u, part)
	}
	return true
}

func (c *lockstep) opposite(v *view) *view {
	if v == &c.here {
		return &c.there
	}
	return &c.here
}

func (c *lockstep) explainAtom(u policy.UserID, atom policy.Condition) {
	has := &c.here
	if atom.Negated {
		has = &c.there
	}
	switch atom.Op {
	case policy.OpDirect:
		c.noteAssignment(has, u, atom.Role())
	case policy.OpMember:
		c.explainMembership(has, u, atom.Role())
	default:
		permission := has.policy.Permissions[atom.Permission()]
		for _, r := range permission.Roles {
			if !has.Meets(has.holding(u), policy.Member(r)) {
				continue
			}
			if c.explainMembership(has, u, r); !slices.Contains(c.opposite(has).policy.Permissions[atom.Permission()].Roles, r) {
				granted := frontend.Fact{Kind: frontend.OfPermission, Name: permission.Name, Role: has.policy.Roles[r]}
				c.note(has, Cause{Kind: PermissionCause, Text: permission.Name, Role: has.roleText(r), Position: has.place(granted)})
			}
		}
	}
}

// explainMembership notes the starting roles and the hierarchy by which a user is a member of a role on one side only.
func (c *lockstep) explainMembership(has *view, u policy.UserID, r policy.RoleID) {
	lacks := c.opposite(has)
	if lacks.Meets(lacks.holding(u), policy.Member(r)) {
		return
	}
	for _, senior := range has.Seniors(r) {
		if has.held[u][senior] {
			if c.explainPath(has, senior, r); !lacks.held[u][senior] {
				c.noteAssignment(has, u, senior)
			}
		}
	}
}

// explainPath notes the hierarchy by which one role is senior to another on one side only.
func (c *lockstep) explainPath(has *view, senior, junior policy.RoleID) {
	if !slices.Contains(c.opposite(has).Seniors(junior), senior) {
		c.explainEdges(has, func(edge policy.Seniority) bool {
			return slices.Contains(has.Seniors(junior), edge.Junior) && slices.Contains(has.Seniors(edge.Senior), senior)
		})
	}
}

func (c *lockstep) explainEdges(has *view, matters func(policy.Seniority) bool) {
	for _, edge := range has.policy.Hierarchy {
		if !slices.Contains(c.opposite(has).ImmediateSeniors(edge.Junior), edge.Senior) && matters(edge) {
			c.note(has, Cause{Kind: HierarchyCause, Role: has.roleText(edge.Senior), Other: has.roleText(edge.Junior), Position: edge.Position})
		}
	}
}

// explainExclusion finds out why an exclusive pair refuses the role there, and none does here.
func (c *lockstep) explainExclusion(u policy.UserID, target policy.RoleID) {
	there := &c.there
	gains := func(r policy.RoleID) bool { return slices.Contains(there.Seniors(r), target) }
	endsWith := func(r policy.RoleID) bool { return gains(r) || there.Meets(there.holding(u), policy.Member(r)) }
	for _, pair := range there.policy.Exclusive {
		if !gains(pair.A) && !gains(pair.B) || !endsWith(pair.A) || !endsWith(pair.B) {
			continue
		}
		if !slices.ContainsFunc(c.here.policy.Exclusive, func(e policy.ExclusivePair) bool {
			return e.A == pair.A && e.B == pair.B || e.A == pair.B && e.B == pair.A
		}) {
			c.note(there, Cause{Kind: ExclusiveCause, Role: there.roleText(pair.A), Other: there.roleText(pair.B), Position: pair.Position})
			continue
		}
		for _, r := range [...]policy.RoleID{pair.A, pair.B} {
			if c.explainMembership(there, u, r); gains(r) {
				c.explainPath(there, target, r)
			}
		}
	}
}
