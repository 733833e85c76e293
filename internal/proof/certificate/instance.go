package certificate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// validateInstance checks the numbers in an instance, so that nothing else need.
func validateInstance(in *evidence.Instance, roles int) error {
	members := 0
	for _, g := range in.Groups {
		if members += g.Size; g.Size < 1 || g.Size > evidence.MaxMembers || members > evidence.MaxMembers {
			return reject(WellFormed, "an instance has at most %d members, and each of its groups at least one", evidence.MaxMembers)
		}
		if len(g.Order) > evidence.MaxOrder {
			return reject(WellFormed, "a group is ordered by at most %d facts", evidence.MaxOrder)
		}
		if !all(g.Roles, func(r policy.RoleID) bool { return 0 <= r && int(r) < roles }) {
			return reject(WellFormed, "a member starts with a role that does not exist")
		}
	}
	for _, c := range in.Invariant {
		if !all(c, func(f evidence.GroundFact) bool { return 0 <= f.Member && int(f.Member) < members }) {
			return reject(WellFormed, "the proof speaks of a member that its instance does not have")
		}
	}
	return nil
}

// checkInstance checks an instance whose proof's invariant is known to hold.
func (o *obligations) checkInstance(ctx context.Context) error {
	in := o.proof.Instance
	if err := o.administrators.checkNobodyBecomes(ctx, in.Administrators, "an administrator of"); err != nil {
		return err
	}
	if err := o.witnesses.checkNobodyBecomes(ctx, in.Witnesses, "a witness of"); err != nil {
		return err
	}
	if excluded, err := o.witnesses.excludesGoal(ctx); err != nil {
		return err
	} else if !excluded {
		return reject(Eligible, "a user who is not among the witnesses can meet the goal")
	}
	if err := o.checkMembers(); err != nil {
		return err
	}
	p, err := o.newProduct(ctx)
	if err != nil {
		return err
	}
	return p.check(ctx)
}

// startOf is what the proof can tell of a group's members at the start.
func (o *obligations) startOf(g *evidence.Group) conjunction {
	return startingFacts(nil, policy.User{Roles: g.Roles, Trusted: g.Trusted}, g.Subject, o.mentioned)
}

// startsAlike groups the users by no more than the proof can tell of them.
func (o *obligations) startsAlike() []group {
	return newPopulation(o.policy.For(o.property), &o.property, o.mentioned).groups
}

// checkMembers checks that the instance leaves out nobody who matters. Members beyond the real users do no harm, since they need not move.
func (o *obligations) checkMembers() error {
	in := o.proof.Instance
	starts := each(in.Groups, func(g evidence.Group) conjunction { return o.startOf(&g) })
	administrators, witnesses := cubeOf(in.Administrators), cubeOf(in.Witnesses)
	for _, g := range o.startsAlike() {
		needed := 0
		if g.satisfiesSome(administrators) {
			needed = g.count
		} else if g.satisfiesSome(witnesses) {
			needed = 1
		}
		for i, start := range starts {
			if slices.Equal(start, g.facts) {
				needed -= in.Groups[i].Size
			}
		}
		if needed > 0 {
			return reject(Members, "the instance leaves out %s", g.text())
		}
	}
	return nil
}
