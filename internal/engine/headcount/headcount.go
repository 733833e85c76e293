// Package headcount shows that a goal needs more people than there are.
//
// A landmark is a literal that somebody must come to satisfy before the goal can be
// satisfied, and that is never lost. If nobody can satisfy two of some landmarks, each needs
// a user of its own, which is a matching between the landmarks and the classes.
package headcount

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/internal/support/matching"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "headcount"

type count struct {
	meter      *method.Meter
	system     *logic.System
	mutexes    *invariant.Mutexes
	relaxation *invariant.Relaxation
}

// Refute answers Unreachable or cannot tell.
func Refute(meter *method.Meter, s *logic.System) (method.Answer, error) {
	mutexes, err := invariant.NewMutexes(meter, s)
	if err != nil || !mutexes.HasPairs() {
		return method.Answer{}, err
	}
	c := &count{meter, s, mutexes, invariant.NewRelaxation(s)}
	landmarks, err := c.landmarks()
	if err != nil || len(landmarks) < 2 {
		return method.Answer{}, err
	}
	eligible, err := c.eligibility(landmarks)
	if err != nil {
		return method.Answer{}, err
	}
	for _, first := range landmarks {
		if answer, err := c.tryToStaff(c.exclusive(first, landmarks), eligible); err != nil || answer.Verdict != policy.Unknown {
			return answer, err
		}
	}
	return method.Answer{}, nil
}

// landmarks lists the lasting literals that the goal cannot do without and that exclude another such literal.
func (c *count) landmarks() ([]logic.Lit, error) {
	lasting := system.Effects(c.system)
	for _, rule := range c.system.Live() {
		lasting.Remove(rule.Effect.Not())
	}
	lasting.Subtract(invariant.AtStart(c.system, c.system.Classes))
	var landmarks []logic.Lit
	for l := range lasting.All() {
		if lasting.SubsetOf(c.mutexes.With(l)) {
			continue
		}
		if err := c.meter.Spend(method.Work(10 * len(c.system.Rules))); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(c.system.Goals, func(goal logic.Conjunction) bool { return c.without(l).HasAll(goal) }) {
			landmarks = append(landmarks, l)
		}
	}
	return landmarks, nil
}

// without is what users could come to satisfy if nobody ever reached the landmark.
func (c *count) without(landmark logic.Lit) system.LitSet {
	return c.relaxation.Admitting(invariant.AtStart(c.system, c.system.Classes), func(l logic.Lit) bool { return l != landmark })
}

// exclusive gathers, greedily, landmarks of which nobody can satisfy two.
func (c *count) exclusive(first logic.Lit, landmarks []logic.Lit) []logic.Lit {
	group := []logic.Lit{first}
	for _, landmark := range landmarks {
		if !slices.Contains(group, landmark) && !slices.ContainsFunc(group, c.mutexes.With(landmark).Has) {
			group = append(group, landmark)
		}
	}
	return group
}

// eligibility has, for each landmark, the classes whose users might come to satisfy it.
func (c *count) eligibility(landmarks []logic.Lit) (map[logic.Lit]system.ClassSet, error) {
	eligible := map[logic.Lit]system.ClassSet{}
	for _, landmark := range landmarks {
		eligible[landmark] = bitset.New[logic.ClassID](len(c.system.Classes))
	}
	for i := range c.system.Classes {
		mutexes, err := invariant.NewMutexes(c.meter, system.Unaided(c.system, c.system.Classes[i:i+1]))
		if err != nil {
			return nil, err
		}
		for _, landmark := range landmarks {
			if mutexes.With(landmark).Has(landmark) {
				eligible[landmark].Add(logic.ClassID(i))
			}
		}
	}
	return eligible, nil
}

func (c *count) tryToStaff(group []logic.Lit, eligible map[logic.Lit]system.ClassSet) (method.Answer, error) {
	_, short := matching.Match(len(group), logic.ClassID(len(c.system.Classes)),
		func(class logic.ClassID) int { return c.system.Classes[class].Size() },
		func(i int, class logic.ClassID) bool { return eligible[group[i]].Has(class) })
	if err := c.meter.Spend(method.Work(20 * len(group) * len(group))); err != nil || short == nil {
		return method.Answer{}, err
	}
	var landmarks []logic.Conjunction
	for _, i := range short {
		landmarks = append(landmarks, logic.Conjunction{group[i]})
	}
	var barred []logic.Class
	for id, class := range c.system.Classes {
		if !slices.ContainsFunc(short, func(i int) bool { return eligible[group[i]].Has(logic.ClassID(id)) }) {
			barred = append(barred, class)
		}
	}
	// The proof speaks of all the barred classes at once.
	outsiders := system.Unaided(c.system, barred)
	limits, err := invariant.NewMutexes(c.meter, outsiders)
	if err != nil || !limits.ExcludesAll(landmarks) {
		return method.Answer{}, err
	}
	return method.Answer{Verdict: policy.Unreachable, By: Name, Prove: func(ctx context.Context) (*system.Proof, error) {
		return c.prove(ctx, landmarks, outsiders, limits)
	}}, nil
}
