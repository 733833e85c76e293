package certificate

import (
	"context"
	"errors"
	"strconv"

	"github.com/rolereach/rolereach/internal/proof/evidence"
)

// checkHeadcount checks a head count against the invariant, which t assumes and which is known to hold.
func (t *theory) checkHeadcount(ctx context.Context, invariant []cube, h *evidence.Headcount) error {
	eligible := cubeOf(h.Eligible)
	if n := t.start.count(eligible); n >= len(h.Landmarks) {
		users := strconv.Itoa(n)
		if n == unlimited {
			users = "any number"
		}
		return reject(Count, "the eligible users (%s) are not fewer than the seats (%d)", users, len(h.Landmarks))
	}
	for i, landmark := range h.Landmarks {
		if err := t.checkLandmark(ctx, landmark, h.Landmarks[:i]); err != nil {
			return err
		}
		if err := t.checkNeeded(ctx, invariant, landmark); err != nil {
			return err
		}
	}
	return t.checkEligible(ctx, invariant, h, eligible)
}

// checkLandmark checks that nobody leaves the landmark, or fills it together with one of the others.
func (t *theory) checkLandmark(ctx context.Context, landmark evidence.Landmark, others []evidence.Landmark) error {
	filled := literalOf(landmark.Fact)
	leaving := entries(cube{{filled.not()}})
	for _, way := range leaving {
		way.before[0] = union(nil, way.before[0], conjunction{filled})
	}
	if id, found, err := t.opening(ctx, leaving); err != nil {
		return err
	} else if found {
		return reject(Landmarks, "%s can empty the seat of a user who %s", ruleText(t.policy, id), factText(t.policy, landmark.Fact))
	}
	for _, other := range others {
		if excluded, err := t.excludes(ctx, situation{users: []conjunction{newConjunction(filled, literalOf(other.Fact))}}); err != nil {
			return err
		} else if !excluded {
			return reject(Landmarks, "the invariant lets %s fill two seats", cubeText(t.policy, evidence.Cube{{other.Fact, landmark.Fact}}))
		}
	}
	return nil
}

// checkNeeded checks that the goal is not satisfied while the landmark has always been empty.
func (c *checker) checkNeeded(ctx context.Context, invariant []cube, landmark evidence.Landmark) error {
	filled, needed := literalOf(landmark.Fact), cubesOf(landmark.Needed)
	t := c.assuming(invariant, needed, []cube{{{filled}}})
	err := c.checkStart(ctx, landmark.Needed, needed)
	if err == nil {
		err = t.checkSteps(ctx, landmark.Needed, needed, filled.cause())
	}
	if err == nil {
		err = t.checkGoal(ctx)
	}
	var rejection *Rejection
	if errors.As(err, &rejection) {
		rejection.Reason = "while there is no user who " + factText(c.policy, landmark.Fact) + ": " + rejection.Reason
	}
	return err
}

// checkEligible checks that a user who is not eligible neither fills a landmark nor becomes eligible.
func (c *checker) checkEligible(ctx context.Context, invariant []cube, h *evidence.Headcount, eligible []conjunction) error {
	barred := make([]cube, len(eligible))
	for i, conjunction := range eligible {
		barred[i] = cube{conjunction}
	}
	t := c.assuming(invariant)
	t.barred = newIndex(barred)
	for _, landmark := range h.Landmarks {
		if excluded, err := t.excludes(ctx, situation{users: []conjunction{{literalOf(landmark.Fact)}}}); err != nil {
			return err
		} else if !excluded {
			return reject(Eligible, "a user who %s fills a seat but need not be eligible", factText(c.policy, landmark.Fact))
		}
	}
	for i, p := range barred {
		if id, found, err := t.opening(ctx, entries(p)); err != nil {
			return err
		} else if found {
			return reject(Eligible, "%s can make eligible %s", ruleText(c.policy, id), cubeText(c.policy, h.Eligible[i:i+1]))
		}
	}
	return nil
}
