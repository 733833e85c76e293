package certificate

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// product restates an instance as a policy with one user, who has a role for each role of each member.
// Its proof is then a plain invariant. It has only the rules that change a role of that invariant.
type product struct {
	policy    *policy.Policy
	property  policy.Property
	invariant evidence.Invariant
	unordered evidence.Invariant // the states in which the members of a group are out of order
	// It rests on two claims about the source: only a member can apply these rules, and nobody satisfies these conditions.
	membersOnly []policy.RuleID
	unmet       []policy.Condition

	source  *obligations
	members []*evidence.Group
	roles   map[memberRole]policy.RoleID
	origins []memberRole // by role
	copied  []memberRule // by rule
	admins  map[policy.RuleID]policy.Condition
	dead    map[policy.RuleID]bool
}

type memberRole struct {
	member evidence.Member
	role   policy.RoleID
}

type memberRule struct {
	member evidence.Member
	rule   policy.RuleID
}

func (o *obligations) newProduct(ctx context.Context) (*product, error) {
	p := &product{
		policy: &policy.Policy{Users: []policy.User{{Name: "the members"}}}, source: o, members: o.proof.Instance.Members(),
		roles: map[memberRole]policy.RoleID{}, admins: map[policy.RuleID]policy.Condition{}, dead: map[policy.RuleID]bool{},
	}
	for _, c := range o.proof.Instance.Invariant {
		p.invariant = p.appendCube(p.invariant, c)
	}
	var goals []policy.Condition
	for m := range evidence.Member(len(p.members)) {
		if p.members[m].Subject {
			goals = append(goals, p.condition(m, o.property.Goal()))
		}
		if m > 0 && p.members[m] == p.members[m-1] {
			for _, c := range unordered(p.members[m].Order, m) {
				p.unordered = p.appendCube(p.unordered, c)
			}
		}
	}
	p.property = policy.Property{Kind: policy.Never, Subject: policy.Subject{Scope: policy.Anyone}, Condition: policy.Or(goals...)}
	return p, p.complete(ctx)
}

// unordered lists the ways in which a member can belong before the previous one.
func unordered(order []evidence.Fact, m evidence.Member) []evidence.GroundCube {
	var cubes []evidence.GroundCube
	var noneSoFar evidence.GroundCube
	for _, f := range order {
		noneSoFar = append(noneSoFar, evidence.GroundFact{Member: m - 1, Fact: evidence.Fact{Kind: f.Kind, Role: f.Role, Negated: !f.Negated}})
		cubes = append(cubes, append(slices.Clone(noneSoFar), evidence.GroundFact{Member: m, Fact: f}))
	}
	return cubes
}

// role copies a member's role on first use, with all that is above it.
func (p *product) role(m evidence.Member, r policy.RoleID) policy.RoleID {
	id, known := p.roles[memberRole{m, r}]
	if known {
		return id
	}
	id = policy.RoleID(len(p.origins))
	p.roles[memberRole{m, r}], p.origins = id, append(p.origins, memberRole{m, r})
	p.policy.Roles = append(p.policy.Roles, fmt.Sprintf("%s of member %d", p.source.policy.Roles[r], m))
	if slices.Contains(p.members[m].Roles, r) {
		p.policy.Users[0].Roles = append(p.policy.Users[0].Roles, id)
	}
	for _, senior := range p.source.meaning.ImmediateSeniors(r) {
		edge := policy.Seniority{Senior: p.role(m, senior), Junior: id}
		p.policy.Hierarchy = append(p.policy.Hierarchy, edge)
	}
	return id
}

func (p *product) condition(m evidence.Member, c policy.Condition) policy.Condition {
	restated := c
	switch c.Op {
	case policy.OpDirect:
		restated = policy.Direct(p.role(m, c.Role()))
	case policy.OpMember:
		restated = policy.Member(p.role(m, c.Role()))
	case policy.OpPermission:
		restated = policy.Condition{Op: policy.OpOr, Args: each(p.source.policy.Permissions[c.Permission()].Roles, func(r policy.RoleID) policy.Condition {
			return policy.Member(p.role(m, r))
		})}
	default:
		restated.Args = each(c.Args, func(arg policy.Condition) policy.Condition { return p.condition(m, arg) })
	}
	restated.Negated = c.Negated
	return restated
}

// appendCube settles the facts that never change, and leaves out a cube that one of them falsifies.
func (p *product) appendCube(invariant evidence.Invariant, c evidence.GroundCube) evidence.Invariant {
	facts := make(evidence.Conjunction, 0, len(c))
	for _, f := range c {
		switch member := p.members[f.Member]; {
		case hasRole(f.Kind):
			f.Role = p.role(f.Member, f.Role)
			facts = append(facts, f.Fact)
		case f.Kind == evidence.Subject && f.Negated == member.Subject, f.Kind == evidence.Trusted && f.Negated == member.Trusted:
			return invariant
		}
	}
	return append(invariant, evidence.Cube{facts})
}

// complete adds the rules for each role of the invariant, and for each role that is read, the source's cubes of one user that begin with it.
func (p *product) complete(ctx context.Context) error {
	beginning := map[policy.RoleID][]evidence.Conjunction{}
	for _, c := range p.source.proof.Invariant {
		if len(c) != 1 {
			continue
		}
		if at := slices.IndexFunc(c[0], func(f evidence.Fact) bool { return hasRole(f.Kind) }); at >= 0 {
			beginning[c[0][at].Role] = append(beginning[c[0][at].Role], c[0])
		}
	}
	hasRules := map[policy.RoleID]bool{}
	for roles, cubes := 0, 0; roles < len(p.origins) || cubes < len(p.invariant); {
		if err := ctx.Err(); err != nil {
			return err
		}
		if cubes == len(p.invariant) {
			origin := p.origins[roles]
			for _, c := range beginning[origin.role] {
				p.invariant = p.appendCube(p.invariant, each(c, func(f evidence.Fact) evidence.GroundFact { return evidence.GroundFact{Member: origin.member, Fact: f} }))
			}
			roles++
			continue
		}
		for _, f := range p.invariant[cubes][0] {
			if hasRules[f.Role] {
				continue
			}
			hasRules[f.Role] = true
			if err := p.addRules(ctx, f.Role); err != nil {
				return err
			}
		}
		cubes++
	}
	return nil
}

func (p *product) addRules(ctx context.Context, target policy.RoleID) error {
	m, effect := p.origins[target].member, held(p.origins[target].role)
	for _, id := range slices.Concat(p.source.rules.with(effect), p.source.rules.with(effect.not())) {
		if p.isDead(id) {
			continue
		}
		admin, err := p.admin(ctx, m, id)
		if err != nil {
			return err
		}
		rule := &p.source.policy.Rules[id]
		pre := policy.And(p.condition(m, rule.Pre), p.condition(m, p.source.guard(rule)), admin)
		p.policy.Rules, p.copied = append(p.policy.Rules, policy.Rule{Action: rule.Action, Target: target, Pre: pre}), append(p.copied, memberRule{m, id})
	}
	return nil
}

// isDead reports whether the quick test shows, by the source's invariant, that nobody meets one of a rule's conditions.
func (p *product) isDead(id policy.RuleID) bool {
	dead, known := p.dead[id]
	if known {
		return dead
	}
	rule := &p.source.policy.Rules[id]
	for _, c := range []policy.Condition{rule.Pre, rule.Admin} {
		if !dead && p.source.invariant.quicklyExcludes(conjunction{isSubject}, c) && p.source.invariant.quicklyExcludes(conjunction{isSubject.not()}, c) {
			dead, p.unmet = true, append(p.unmet, c)
		}
	}
	p.dead[id] = dead
	return dead
}

// admin says that somebody can apply a rule of the source to the member.
func (p *product) admin(ctx context.Context, m evidence.Member, id policy.RuleID) (policy.Condition, error) {
	required := p.source.policy.Rules[id].Admin
	by := func(m evidence.Member) policy.Condition {
		if p.members[m].Trusted {
			return policy.False()
		}
		return p.condition(m, required)
	}
	if err := ctx.Err(); err != nil || p.source.property.Alone {
		return by(m), err
	}
	somebody, known := p.admins[id]
	if known {
		return somebody, nil
	}
	membersOnly, err := p.source.administrators.excludesUser(ctx, required, isTrusted.not())
	if somebody = policy.True(); membersOnly {
		ways := make([]policy.Condition, len(p.members))
		for admin := range ways {
			ways[admin] = by(evidence.Member(admin))
		}
		somebody, p.membersOnly = policy.Or(ways...), append(p.membersOnly, id)
	}
	p.admins[id] = somebody
	return somebody, err
}

// check may take the members of a group as sorted. They start alike and have the same rules, so
// the invariant is one however they are numbered, and some numbering puts a given state in order.
func (p *product) check(ctx context.Context) error {
	o, err := (&checker{policy: p.policy, property: p.property}).obligationsOf(&evidence.Proof{Invariant: p.invariant})
	if err != nil {
		return err
	}
	if i, err := o.invariant.firstInitial(ctx); err != nil {
		return err
	} else if i >= 0 {
		return reject(Start, "at the start, %s", p.cubeText(i))
	}
	if i, id, err := o.invariant.firstEntered(ctx); err != nil {
		return err
	} else if i >= 0 {
		return reject(Step, "%s, applied to member %d, can lead to a state in which %s", ruleText(p.source.policy, p.copied[id].rule), p.copied[id].member, p.cubeText(i))
	}
	excluded, err := o.assuming(o.known, slices.Collect(o.invariant.assumed.All()), o.intern(p.unordered)).excludesGoal(ctx)
	if err != nil || excluded {
		return err
	}
	return reject(Goal, "the invariant of the members does not exclude the goal, %s", p.source.policy.ConditionText(p.source.property.Goal()))
}

func (p *product) cubeText(i int) string {
	if len(p.invariant[i][0]) == 0 {
		return "the empty cube is satisfied"
	}
	return strings.Join(each(p.invariant[i][0], func(f evidence.Fact) string {
		origin := p.origins[f.Role]
		f.Role = origin.role
		return fmt.Sprintf("member %d %s", origin.member, factText(p.source.policy, f))
	}), " and ")
}
