package frontend

import (
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// holder is a party with the roles that they hold directly at one point of a run.
type holder struct {
	*Party
	held map[policy.RoleID]bool
}

func (h holder) holds(r policy.RoleID) bool { return h.held[r] }

// describeGrounds follows the run, and notes each senior role and each role with a permission by which a condition is met.
func (t *runBuilder) describeGrounds(property policy.Property) {
	holders := make(map[policy.UserID]holder, len(t.parties))
	for u, party := range t.parties {
		holders[u] = holder{party, map[policy.RoleID]bool{}}
		for _, role := range t.policy.Person(t.trace, u).Roles {
			holders[u].held[role] = true
		}
	}
	for i, step := range t.trace.Steps {
		rule := &t.policy.Rules[step.Rule]
		t.run.Steps[i].Grounds = t.grounds(t.grounds(nil, holders[step.Admin], rule.Admin), holders[step.User], rule.Pre)
		holders[step.User].held[rule.Target] = rule.Action == policy.Assign
	}
	t.run.Grounds = t.grounds(nil, holders[t.trace.Witness], property.Goal())
}

// grounds appends those of a condition that the holder meets.
func (t *runBuilder) grounds(found []Ground, h holder, c policy.Condition) []Ground {
	if c.IsAtom() {
		if ground, indirect := t.ground(h, c); indirect && !slices.Contains(found, ground) {
			found = append(found, ground)
		}
		return found
	}
	for _, part := range c.Args {
		if part.Negated = part.Negated != c.Negated; !t.meaning.Meets(h.holds, part) {
			continue
		}
		if found = t.grounds(found, h, part); (c.Op == policy.OpOr) != c.Negated {
			break // one alternative is enough
		}
	}
	return found
}

func (t *runBuilder) ground(h holder, atom policy.Condition) (ground Ground, indirect bool) {
	if atom.Negated || atom.Op == policy.OpDirect || atom.Op == policy.OpMember && h.holds(atom.Role()) {
		return ground, false
	}
	ground = Ground{Party: h.Party, Has: t.policy.ConditionText(atom)}
	if atom.Op == policy.OpMember {
		ground.Through = t.heldAbove(h, atom.Role())
		return ground, true
	}
	roles := t.policy.Permissions[atom.Permission()].Roles
	if i := slices.IndexFunc(roles, h.holds); i >= 0 {
		ground.Through = policy.Quote(t.policy.Roles[roles[i]])
		return ground, true
	}
	for _, role := range roles {
		if senior := t.heldAbove(h, role); senior != "" {
			ground.Through = senior + " > " + policy.Quote(t.policy.Roles[role])
			break
		}
	}
	return ground, true
}

// heldAbove names the nearest role at or above r that the holder holds directly, if there is one.
func (t *runBuilder) heldAbove(h holder, r policy.RoleID) string {
	seniors := t.meaning.Seniors(r)
	if i := slices.IndexFunc(seniors, h.holds); i >= 0 {
		return policy.Quote(t.policy.Roles[seniors[i]])
	}
	return ""
}
