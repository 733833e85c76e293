package repair

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// maxInPlay bounds the roles of a user, the steps and the users of a run that candidates are drawn from.
const maxInPlay = 12

func appendNew[T comparable](items []T, more ...T) []T {
	for _, item := range more {
		if len(items) < maxInPlay && !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	return items
}

// candidates lists edits that stop the run of a violated property. The kinds take turns, each with its likeliest first.
func (f *finder) candidates(violated *analysis.Result) (all []Amendment) {
	var byKind [][]Amendment
	for _, kind := range []struct {
		name frontend.Amendment
		list func(*analysis.Result) []Amendment
	}{{frontend.AddExclusivePair, f.pairs}, {frontend.AddPrecondition, f.preconditions}, {frontend.RemoveStartingRole, f.startingRoles}} {
		if slices.Contains(f.options.Amendments, kind.name) {
			byKind = append(byKind, slices.DeleteFunc(kind.list(violated), func(a Amendment) bool {
				return a.Apply(f.policy).Replay(violated.Property, violated.Trace) == nil
			}))
		}
	}
	for n := 0; slices.ContainsFunc(byKind, func(list []Amendment) bool { return n < len(list) }); n++ {
		for _, list := range byKind {
			all = append(all, list[min(n, len(list)):min(n+1, len(list))]...)
		}
	}
	return all
}

// heldBefore lists a user's direct roles before one of a run's steps, the latest first.
func heldBefore(r *analysis.Result, u policy.UserID, step int) []policy.RoleID {
	held := slices.Clone(r.Policy.Person(r.Trace, u).Roles)
	for _, s := range r.Trace.Steps[:step] {
		if rule := &r.Policy.Rules[s.Rule]; s.User == u {
			if held = slices.DeleteFunc(held, func(role policy.RoleID) bool { return role == rule.Target }); rule.Action == policy.Assign {
				held = append(held, rule.Target)
			}
		}
	}
	slices.Reverse(held)
	return held
}

// inPlay lists roles of which a user is a member before a step: first those that the goal asks for, and then those held directly.
func (f *finder) inPlay(r *analysis.Result, u policy.UserID, step int) (roles []policy.RoleID) {
	held := heldBefore(r, u, step)
	r.Property.Goal().Atoms(func(atom policy.Condition) {
		asked := []policy.RoleID{atom.Role()}
		if atom.Op == policy.OpPermission {
			asked = f.policy.Permissions[atom.Permission()].Roles
		}
		for _, role := range asked {
			if !atom.Negated && f.isMember(held, role) {
				roles = appendNew(roles, role)
			}
		}
	})
	return appendNew(roles, held...)
}

func (f *finder) isMember(held []policy.RoleID, role policy.RoleID) bool {
	return f.meaning.Meets(func(r policy.RoleID) bool { return slices.Contains(held, r) }, policy.Member(role))
}

// pairs leaves out those that would make a role unassignable, or that somebody breaks at the start.
func (f *finder) pairs(r *analysis.Result) (found []Amendment) {
	roles := f.inPlay(r, r.Trace.Witness, len(r.Trace.Steps))
	for j, b := range roles {
		for _, a := range roles[:j] {
			related := slices.ContainsFunc(f.meaning.Seniors(a), func(senior policy.RoleID) bool { return slices.Contains(f.meaning.Seniors(b), senior) })
			if !related && !slices.ContainsFunc(r.Policy.Users, func(u policy.User) bool { return f.isMember(u.Roles, a) && f.isMember(u.Roles, b) }) {
				found = append(found, Amendment{Kind: frontend.AddExclusivePair, Role: min(a, b), Other: max(a, b)})
			}
		}
	}
	return found
}

func (f *finder) preconditions(r *analysis.Result) (found []Amendment) {
	steps := r.Trace.Steps
	for at := len(steps) - 1; at >= max(0, len(steps)-maxInPlay); at-- {
		if rule := &f.policy.Rules[steps[at].Rule]; rule.Action == policy.Assign {
			for _, role := range f.inPlay(r, steps[at].User, at) {
				found = append(found, Amendment{Kind: frontend.AddPrecondition, Rule: steps[at].Rule, Role: role})
			}
		}
	}
	return found
}

func (f *finder) startingRoles(r *analysis.Result) (found []Amendment) {
	if r.Property.Users != nil {
		return nil
	}
	for _, u := range participants(f.policy, r.Trace) {
		const most = 200 // each costs a replay
		roles := f.policy.Users[u].Roles
		for _, role := range roles[:min(len(roles), most)] {
			if f.options.IsCommon == nil || !f.options.IsCommon(f.policy.Roles[role]) {
				found = append(found, Amendment{Kind: frontend.RemoveStartingRole, Role: role, Users: []policy.UserID{u}})
			}
		}
	}
	return found
}

// participants lists the declared users of a run: its witness, and then the others from its end.
func participants(p *policy.Policy, run *policy.Trace) []policy.UserID {
	users := []policy.UserID{run.Witness}
	for _, step := range slices.Backward(run.Steps) {
		users = appendNew(users, step.User, step.Admin)
	}
	return slices.DeleteFunc(users, func(u policy.UserID) bool { return int(u) >= len(p.Users) })
}
