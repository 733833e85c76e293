// Package headcount shows that a goal needs more people than there are.
//
// A seat is a literal that somebody must come to meet before the goal can be
// met, and that is never lost. If nobody can fill two of some seats, each needs
// a user of its own, which is a matching between the seats and the classes.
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
	pairs      *invariant.Mutexes
	relaxation *invariant.Relaxation
}

// Refute answers Unreachable or cannot tell.
func Refute(meter *method.Meter, s *logic.System) (method.Answer, error) {
	pairs, err := invariant.NewMutexes(meter, s)
	if err != nil || !pairs.HasPairs() {
		return method.Answer{}, err
	}
	c := &count{meter, s, pairs, invariant.NewRelaxation(s)}
	seats, err := c.seats()
	if err != nil || len(seats) < 2 {
		return method.Answer{}, err
	}
	eligible, err := c.eligibility(seats)
	if err != nil {
		return method.Answer{}, err
	}
	for _, first := range seats {
		if answer, err := c.tryToSeat(c.rivals(first, seats), eligible); err != nil || answer.Verdict != policy.Unknown {
			return answer, err
		}
	}
	return method.Answer{}, nil
}

// seats lists the lasting literals that the goal cannot do without and that exclude another such literal.
func (c *count) seats() ([]logic.Lit, error) {
	lasting := bitset.New[logic.Lit](c.system.Lits())
	for _, rule := range c.system.Live() {
		lasting.Add(rule.Effect)
	}
	for _, rule := range c.system.Live() {
		lasting.Remove(rule.Effect.Not())
	}
	lasting.Subtract(invariant.AtStart(c.system, c.system.Classes))
	var seats []logic.Lit
	for l := range lasting.All() {
		if lasting.SubsetOf(c.pairs.With(l)) {
			continue
		}
		if err := c.meter.Spend(method.Work(10 * len(c.system.Rules))); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(c.system.Goals, func(goal logic.Conjunction) bool { return c.without(l).HasAll(goal) }) {
			seats = append(seats, l)
		}
	}
	return seats, nil
}

// without is what users could come to meet if nobody ever took the seat.
func (c *count) without(seat logic.Lit) system.LitSet {
	return c.relaxation.Avoiding(invariant.AtStart(c.system, c.system.Classes), seat)
}

// rivals gathers, greedily, seats of which nobody can fill two.
func (c *count) rivals(first logic.Lit, seats []logic.Lit) []logic.Lit {
	group := []logic.Lit{first}
	for _, seat := range seats {
		if !slices.Contains(group, seat) && !slices.ContainsFunc(group, c.pairs.With(seat).Has) {
			group = append(group, seat)
		}
	}
	return group
}

// eligibility has, for each seat, the classes whose users might fill it.
func (c *count) eligibility(seats []logic.Lit) (map[logic.Lit]system.ClassSet, error) {
	eligible := map[logic.Lit]system.ClassSet{}
	for _, seat := range seats {
		eligible[seat] = bitset.New[logic.ClassID](len(c.system.Classes))
	}
	for i := range c.system.Classes {
		pairs, err := invariant.NewMutexes(c.meter, c.alone(c.system.Classes[i:i+1]))
		if err != nil {
			return nil, err
		}
		for _, seat := range seats {
			if pairs.With(seat).Has(seat) {
				eligible[seat].Add(logic.ClassID(i))
			}
		}
	}
	return eligible, nil
}

// alone is the system of some classes, with every administrator at hand.
func (c *count) alone(classes []logic.Class) *logic.System {
	s := &logic.System{Vars: c.system.Vars, Rules: slices.Clone(c.system.Rules), Classes: classes}
	for i := range s.Rules {
		s.Rules[i].Admin = nil
	}
	return s
}

func (c *count) tryToSeat(group []logic.Lit, eligible map[logic.Lit]system.ClassSet) (method.Answer, error) {
	options := make([]system.ClassSet, len(group))
	for i, seat := range group {
		options[i] = eligible[seat]
	}
	_, short := matching.Match(len(group), logic.ClassID(len(c.system.Classes)),
		func(class logic.ClassID) int { return c.system.Classes[class].Size() },
		func(i int, class logic.ClassID) bool { return options[i].Has(class) })
	if err := c.meter.Spend(method.Work(20 * len(group) * len(group))); err != nil || short == nil {
		return method.Answer{}, err
	}
	var seats []logic.Conjunction
	for _, i := range short {
		seats = append(seats, logic.Conjunction{group[i]})
	}
	var barred []logic.Class
	for id, class := range c.system.Classes {
		if !slices.ContainsFunc(short, func(i int) bool { return options[i].Has(logic.ClassID(id)) }) {
			barred = append(barred, class)
		}
	}
	// The proof speaks of all the barred classes at once.
	outsiders := c.alone(barred)
	limits, err := invariant.NewMutexes(c.meter, outsiders)
	if err != nil || !limits.ExcludesAll(seats) {
		return method.Answer{}, err
	}
	return method.Answer{Verdict: policy.Unreachable, By: Name, Prove: func(ctx context.Context) (*system.Proof, error) {
		return c.prove(ctx, seats, outsiders, limits)
	}}, nil
}
