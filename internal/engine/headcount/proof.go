package headcount

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// prove states the argument. limits is the table of the outsiders, who can satisfy none of the landmarks.
func (c *count) prove(ctx context.Context, landmarks []logic.Conjunction, outsiders *logic.System, limits *invariant.Mutexes) (*system.Proof, error) {
	proof := &system.Proof{Headcount: &system.Headcount{}}
	var twoLandmarks []logic.Conjunction
	for i, landmark := range landmarks {
		needed, err := c.needed(ctx, landmark[0])
		if err != nil {
			return nil, err
		}
		proof.Headcount.Landmarks = append(proof.Headcount.Landmarks, system.Landmark{Lit: landmark[0], Needed: needed})
		for _, other := range landmarks[:i] {
			both, _ := landmark.And(other)
			twoLandmarks = append(twoLandmarks, both)
		}
	}
	eligible, err := invariant.Close(ctx, outsiders, landmarks, limits.Excludes)
	if err != nil {
		return nil, err
	}
	proof.Headcount.Eligible = slices.Concat(eligible...)
	proof.Lemmas, err = invariant.Close(ctx, c.system, twoLandmarks, c.mutexes.Excludes)
	return proof, err
}

func (c *count) needed(ctx context.Context, landmark logic.Lit) ([]logic.Cube, error) {
	vacant := *c.system
	vacant.Rules = slices.DeleteFunc(slices.Clone(vacant.Rules), func(rule logic.Rule) bool { return rule.Effect == landmark })
	return invariant.Close(ctx, &vacant, vacant.Goals, invariant.Singles(c.without(landmark)))
}
