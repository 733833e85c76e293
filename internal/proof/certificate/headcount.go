package certificate

import (
	"context"
	"errors"
	"strconv"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// requireHeadcount adds the closures of a head count, each of which assumes the invariant.
func (o *obligations) requireHeadcount(invariant []cubeID) {
	x, h := o.known, o.proof.Headcount
	for _, landmark := range h.Landmarks {
		reached, needed := literalOf(landmark.Fact), o.intern(landmark.Needed)
		o.kept = append(o.kept, o.nobodyBecomes(invariant, conjunction{reached.not()}))
		before := o.assuming(x, invariant, needed, []cubeID{x.add(cube{{reached}})})
		o.needed = append(o.needed, o.require(before, needed, reached.cause()))
	}
	o.eligible = o.nobodyBecomes(invariant, cubeOf(h.Eligible)...)
}

func (o *obligations) eligibleAtStart() int {
	return o.start().count(cubeOf(o.proof.Headcount.Eligible))
}

// checkHeadcount checks a head count whose invariant is known to hold.
func (o *obligations) checkHeadcount(ctx context.Context) error {
	landmarks := o.proof.Headcount.Landmarks
	if n := o.eligibleAtStart(); n >= len(landmarks) {
		users := strconv.Itoa(n)
		if n == unlimited {
			users = "any number"
		}
		return reject(Count, "the eligible users (%s) are not fewer than the seats (%d)", users, len(landmarks))
	}
	for i, landmark := range landmarks {
		if err := o.checkLandmark(ctx, o.kept[i], landmark, landmarks[:i]); err != nil {
			return err
		}
		if err := o.needed[i].checkNeeded(ctx, landmark); err != nil {
			return err
		}
		o.kept[i].models, o.needed[i].models = nil, nil
	}
	return o.eligible.checkEligible(ctx, o.proof.Headcount)
}

// checkLandmark checks that the landmark stays true of a user, and is never true of them together with one of the others.
func (o *obligations) checkLandmark(ctx context.Context, kept *closure, landmark evidence.Landmark, others []evidence.Landmark) error {
	if i, id, err := kept.firstEntered(ctx); err != nil {
		return err
	} else if i >= 0 {
		return reject(Landmarks, "%s can empty the seat of a user who %s", ruleText(o.policy, id), factText(o.policy, landmark.Fact))
	}
	for _, other := range others {
		if excluded, err := o.invariant.excludesUser(ctx, policy.True(), literalOf(landmark.Fact), literalOf(other.Fact)); err != nil {
			return err
		} else if !excluded {
			return reject(Landmarks, "the invariant lets %s fill two seats", cubeText(o.policy, evidence.Cube{{other.Fact, landmark.Fact}}))
		}
	}
	return nil
}

// checkNeeded checks that the goal is not reached before the landmark is true of somebody.
func (c *closure) checkNeeded(ctx context.Context, landmark evidence.Landmark) error {
	err := c.checkInductive(ctx, landmark.Needed)
	if err == nil {
		err = c.checkGoal(ctx)
	}
	if rejection, rejected := errors.AsType[*Rejection](err); rejected {
		rejection.Reason = "while there is no user who " + factText(c.policy, landmark.Fact) + ": " + rejection.Reason
	}
	return err
}

// checkEligible checks that a user who is not eligible satisfies no landmark, and does not become eligible.
func (c *closure) checkEligible(ctx context.Context, h *evidence.Headcount) error {
	for _, landmark := range h.Landmarks {
		if excluded, err := c.excludesUser(ctx, policy.True(), literalOf(landmark.Fact)); err != nil {
			return err
		} else if !excluded {
			return reject(Eligible, "a user who %s fills a seat but need not be eligible", factText(c.policy, landmark.Fact))
		}
	}
	return c.checkNobodyBecomes(ctx, h.Eligible, "eligible")
}
