package headcount

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// prove states the argument. limits is the table of the outsiders, who can fill none of the seats.
func (c *count) prove(ctx context.Context, seats []logic.Conjunction, outsiders *logic.System, limits *invariant.Mutexes) (*system.Proof, error) {
	proof := &system.Proof{Headcount: &system.Headcount{}}
	var twoSeats []logic.Conjunction
	for i, seat := range seats {
		needed, err := c.needed(ctx, seat[0])
		if err != nil {
			return nil, err
		}
		proof.Headcount.Seats = append(proof.Headcount.Seats, system.Seat{Lit: seat[0], Needed: needed})
		for _, other := range seats[:i] {
			both, _ := seat.And(other)
			twoSeats = append(twoSeats, both)
		}
	}
	eligible, err := invariant.Close(ctx, outsiders, seats, limits.Excludes)
	if err != nil {
		return nil, err
	}
	proof.Headcount.Eligible = slices.Concat(eligible...)
	proof.Lemmas, err = invariant.Close(ctx, c.system, twoSeats, c.pairs.Excludes)
	return proof, err
}

func (c *count) needed(ctx context.Context, seat logic.Lit) ([]logic.Cube, error) {
	vacant := *c.system
	vacant.Rules = slices.DeleteFunc(slices.Clone(vacant.Rules), func(rule logic.Rule) bool { return rule.Effect == seat })
	return invariant.Close(ctx, &vacant, vacant.Goals, invariant.Singles(c.without(seat)))
}
