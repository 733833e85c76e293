package certificate

import (
	"context"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// resolver maps the names in a claim to a policy, which may have changed since the claim was made.
type resolver struct {
	policy   *policy.Policy
	property policy.Property
	roles    map[string]policy.RoleID
	gap      string // the first thing that could not be mapped
}

func newResolver(p *policy.Policy, property policy.Property) *resolver {
	r := &resolver{policy: p.For(property), property: property, roles: make(map[string]policy.RoleID, len(p.Roles))}
	for id, name := range p.Roles {
		r.roles[name] = policy.RoleID(id)
	}
	return r
}

func (r *resolver) miss(format string, args ...any) {
	if r.gap == "" {
		r.gap = fmt.Sprintf(format, args...)
	}
}

// fact maps a fact. Nobody ever holds a role that the policy lacks, so a fact
// about one is not mapped, and is true of everybody or of nobody.
func (r *resolver) fact(s storedFact) (f evidence.Fact, mapped, universal bool) {
	f, name, _ := s.parse()
	if !hasRole(f.Kind) {
		return f, true, false
	}
	if f.Role, mapped = r.roles[name]; !mapped {
		r.miss("the policy has no role %s", policy.Quote(name))
	}
	return f, mapped, !mapped && f.Negated != (f.Kind == evidence.EverLacked)
}

// conjunctions maps those that somebody could satisfy.
func (r *resolver) conjunctions(stored storedCube) []evidence.Conjunction {
	conjunctions := make([]evidence.Conjunction, 0, len(stored))
	for _, facts := range stored {
		user, possible := make(evidence.Conjunction, 0, len(facts)), true
		for _, s := range facts {
			f, mapped, universal := r.fact(s)
			if possible = possible && (mapped || universal); mapped {
				user = append(user, f)
			}
		}
		if possible {
			conjunctions = append(conjunctions, user)
		}
	}
	return conjunctions
}

func (r *resolver) invariant(stored []storedCube) evidence.Invariant {
	invariant := make(evidence.Invariant, 0, len(stored))
	for _, s := range stored {
		if conjunctions := r.conjunctions(s); len(conjunctions) == len(s) {
			invariant = append(invariant, conjunctions)
		}
	}
	return invariant
}

func (r *resolver) proof(stored *storedProof) *evidence.Proof {
	proof := &evidence.Proof{Invariant: r.invariant(stored.Invariant)}
	if stored.Kind == headcountKind {
		proof.Headcount = &evidence.Headcount{Eligible: r.conjunctions(stored.Eligible)}
		for _, landmark := range stored.Landmarks {
			if f, mapped, _ := r.fact(landmark.Fact); mapped {
				proof.Headcount.Landmarks = append(proof.Headcount.Landmarks, evidence.Landmark{Fact: f, Needed: r.invariant(landmark.Needed)})
			}
		}
	}
	if stored.Kind == instanceKind {
		proof.Instance = &evidence.Instance{
			Groups: each(stored.Groups, r.group), Invariant: r.ground(stored.Ground),
			Administrators: r.conjunctions(stored.Administrators), Witnesses: r.conjunctions(stored.Witnesses),
		}
	}
	return proof
}

func (r *resolver) group(stored storedGroup) evidence.Group {
	g := evidence.Group{Size: stored.Size, Subject: stored.Subject, Trusted: stored.Trusted}
	for _, name := range stored.Roles {
		if role, known := r.roles[name]; known {
			g.Roles = append(g.Roles, role)
		}
	}
	for _, s := range stored.Order {
		if f, mapped, _ := r.fact(s); mapped {
			g.Order = append(g.Order, f)
		}
	}
	return g
}

// ground maps the cubes that the members could satisfy.
func (r *resolver) ground(stored [][]groundFact) []evidence.GroundCube {
	cubes := make([]evidence.GroundCube, 0, len(stored))
	for _, facts := range stored {
		c, possible := make(evidence.GroundCube, 0, len(facts)), true
		for _, s := range facts {
			member, fact, _ := s.parse()
			f, mapped, universal := r.fact(fact)
			if possible = possible && (mapped || universal); mapped {
				c = append(c, evidence.GroundFact{Member: member, Fact: f})
			}
		}
		if possible {
			cubes = append(cubes, c)
		}
	}
	return cubes
}

// action is a step without its rule.
type action struct {
	effect      literal
	admin, user policy.UserID
}

// run maps the people of a trace, and those of its steps whose names the policy has. It is nil without the witness.
func (r *resolver) run(stored *storedTrace) (*policy.Trace, []action) {
	t, users := &policy.Trace{}, make(map[string]policy.UserID, len(r.policy.Users))
	for u, user := range r.policy.Users {
		users[user.Name] = policy.UserID(u)
	}
	for _, n := range stored.Newcomers {
		if kind, found := r.newcomerKind(n); found {
			users[n.Name], t.Joined = policy.UserID(len(r.policy.Users)+len(t.Joined)), append(t.Joined, kind)
		}
	}
	var found bool
	if t.Witness, found = users[stored.Witness]; !found {
		r.miss("the policy has no user %s", policy.Quote(stored.Witness))
		return nil, nil
	}
	var actions []action
	for i, step := range stored.Steps {
		role, isRole := r.roles[step.Role]
		admin, isAdmin := users[step.Admin]
		switch user, isUser := users[step.User]; {
		case !isRole:
			r.miss("step %d: the policy has no role %s", i+1, policy.Quote(step.Role))
		case !isAdmin:
			r.miss("step %d: the policy has no user %s", i+1, policy.Quote(step.Admin))
		case !isUser:
			r.miss("step %d: the policy has no user %s", i+1, policy.Quote(step.User))
		default:
			actions = append(actions, action{held(role).is(step.Action == policy.Assign.String()), admin, user})
		}
	}
	return t, actions
}

// newcomerKind picks the most alike of the policy's kinds: by name, then by roles, then by being the subject.
func (r *resolver) newcomerKind(n storedNewcomer) (best policy.NewcomerID, found bool) {
	sorted := func(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
	roles, most := sorted(n.Roles), -1
	for id, kind := range r.policy.Newcomers {
		likeness := 0
		if kind.Name == n.Kind {
			likeness += 4
		}
		if slices.Equal(roles, sorted(each(kind.Roles, func(role policy.RoleID) string { return r.policy.Roles[role] }))) {
			likeness += 2
		}
		if s := r.property.Subject; s.Scope == policy.OneNewcomer && int(s.Newcomer) == id {
			likeness++
		}
		if likeness > most {
			best, most = policy.NewcomerID(id), likeness
		}
	}
	return best, most >= 0
}

// trace gives each step a rule that allows it, or else some rule with its effect. A step with neither is dropped.
func (r *resolver) trace(ctx context.Context, stored *storedTrace) (*policy.Trace, error) {
	t, actions := r.run(stored)
	if t == nil {
		return nil, nil
	}
	p, meaning, rules := r.policy, policy.NewMeaning(r.policy), newRuleIndex(r.policy, everyRole(r.policy))
	holdings := map[policy.UserID]bitset.Set[policy.RoleID]{}
	rolesOf := func(u policy.UserID) bitset.Set[policy.RoleID] {
		if holdings[u] == nil {
			holdings[u] = bitset.New[policy.RoleID](len(p.Roles))
			holdings[u].AddAll(p.Person(t, u).Roles)
		}
		return holdings[u]
	}
	for i, a := range actions {
		admin, user, candidates := rolesOf(a.admin), rolesOf(a.user), rules.with(a.effect)
		allowing := slices.IndexFunc(candidates, func(id policy.RuleID) bool {
			return meaning.Meets(admin.Has, p.Rules[id].Admin) && meaning.Admits(user.Has, &p.Rules[id])
		})
		if allowing < 0 {
			r.miss("step %d: no rule lets %s", i+1, actionText(p, t, a))
		}
		if len(candidates) == 0 {
			continue
		}
		t.Steps = append(t.Steps, policy.Step{Rule: candidates[max(allowing, 0)], Admin: a.admin, User: a.user})
		if user.Add(a.effect.role()); a.effect.negated() {
			user.Remove(a.effect.role())
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func actionText(p *policy.Policy, t *policy.Trace, a action) string {
	format := "%s assign %s to %s"
	if a.effect.negated() {
		format = "%s revoke %s from %s"
	}
	name := func(u policy.UserID) string { return policy.Quote(p.Person(t, u).Name) }
	return fmt.Sprintf(format, name(a.admin), policy.Quote(p.Roles[a.effect.role()]), name(a.user))
}
