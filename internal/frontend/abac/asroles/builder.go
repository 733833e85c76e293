package asroles

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/policy"
)

// adminPrefix starts the name of an administrative role, and that of no fact.
const adminPrefix = "admin: "

// builder translates rules and conditions. It keeps different rules different,
// so that a change to one never touches another's translation.
type builder struct {
	*Translation
	roles     []string // the facts, and then the administrative roles
	admins    map[string]policy.RoleID
	effective map[abac.Fact]policy.Condition
}

func (t *Translation) newBuilder(roles []string) *builder {
	b := &builder{Translation: t, roles: slices.Clip(roles), admins: map[string]policy.RoleID{}, effective: map[abac.Fact]policy.Condition{}}
	for id := t.Source.Facts(); id < len(roles); id++ {
		b.admins[strings.TrimPrefix(roles[id], adminPrefix)] = policy.RoleID(id)
	}
	return b
}

func (b *builder) rule(r *abac.Rule, h abac.Holder) policy.Rule {
	rule := policy.Rule{Target: policy.RoleID(b.Source.Fact(h, r.Item)), Admin: b.admin(r), Pre: b.condition(h, &r.Pre), Position: r.Position}
	if r.Deletes {
		rule.Action = policy.Revoke
	}
	return rule
}

// admin is always true for a role that acts and never for one that does not. It mentions the role only to tell rules apart.
func (b *builder) admin(r *abac.Rule) policy.Condition {
	id, known := b.admins[r.Admin]
	if !known {
		id = policy.RoleID(len(b.roles))
		b.admins[r.Admin], b.roles = id, append(b.roles, adminPrefix+r.Admin)
	}
	if b.Source.Acts(r) {
		return policy.Or(policy.True(), policy.Direct(id))
	}
	return policy.And(policy.False(), policy.Direct(id))
}

// adminOf undoes admin.
func adminOf(p *policy.Policy, rule *policy.Rule) (name string) {
	rule.Admin.Atoms(func(atom policy.Condition) { name = strings.TrimPrefix(p.Roles[atom.Role()], adminPrefix) })
	return name
}

func (b *builder) condition(h abac.Holder, c *abac.Condition) (out policy.Condition) {
	args := make([]policy.Condition, len(c.Args))
	for i := range args {
		args[i] = b.condition(h, &c.Args[i])
	}
	switch {
	case c.Op == abac.OpHas && c.Effective:
		out = b.effectively(h, c.Item)
	case c.Op == abac.OpHas:
		out = b.directly(h, c.Item)
	case c.Op == abac.OpOr:
		out = policy.Or(args...)
	default:
		out = policy.And(args...)
	}
	out.Negated = out.Negated != c.Negated
	return out
}

func (b *builder) directly(h abac.Holder, item abac.Item) policy.Condition {
	return policy.Direct(policy.RoleID(b.Source.Fact(h, item)))
}

// effectively starts with a membership test of the holder's own role, even where that means the same as a direct test.
func (b *builder) effectively(h abac.Holder, item abac.Item) policy.Condition {
	own := b.Source.Fact(h, item)
	if shared, made := b.effective[own]; made {
		return shared
	}
	options := []policy.Condition{policy.Member(policy.RoleID(own))}
	switch {
	case b.Source.IsGroup(item):
	case h == abac.TheUser:
		for g := range b.below {
			options = append(options, policy.And(b.directly(abac.Holder(g), item), policy.Member(policy.RoleID(g))))
		}
	default:
		for junior := range b.below[h].All() {
			if abac.Holder(junior) != h {
				options = append(options, b.directly(abac.Holder(junior), item))
			}
		}
	}
	b.effective[own] = policy.Or(options...)
	return b.effective[own]
}
