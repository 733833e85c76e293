package certificate

import (
	"context"
	"errors"
	"strconv"

	"github.com/rolereach/rolereach/internal/proof/evidence"
)

// checkHeadcount checks a head count against the invariant, which t assumes and which is known to hold.
func (t *theory) checkHeadcount(ctx context.Context, invariant []pattern, h *evidence.Headcount) error {
	eligible := patternOf(h.Eligible)
	if n := t.start.count(eligible); n >= len(h.Seats) {
		users := strconv.Itoa(n)
		if n == unlimited {
			users = "any number"
		}
		return reject(Count, "the eligible users (%s) are not fewer than the seats (%d)", users, len(h.Seats))
	}
	for i, seat := range h.Seats {
		if err := t.checkSeat(ctx, seat, h.Seats[:i]); err != nil {
			return err
		}
		if err := t.checkNeeded(ctx, invariant, seat); err != nil {
			return err
		}
	}
	return t.checkEligible(ctx, invariant, h, eligible)
}

// checkSeat checks that nobody leaves the seat, or fills it together with one of the others.
func (t *theory) checkSeat(ctx context.Context, seat evidence.Seat, others []evidence.Seat) error {
	filled := literalOf(seat.Fact)
	leaving := entries(pattern{{filled.not()}})
	for _, way := range leaving {
		way.before[0] = union(nil, way.before[0], cube{filled})
	}
	if id, found, err := t.opening(ctx, leaving); err != nil {
		return err
	} else if found {
		return reject(Seats, "%s can empty the seat of a user who %s", ruleText(t.policy, id), factText(t.policy, seat.Fact))
	}
	for _, other := range others {
		if excluded, err := t.excludes(ctx, situation{users: []cube{newCube(filled, literalOf(other.Fact))}}); err != nil {
			return err
		} else if !excluded {
			return reject(Seats, "the invariant lets %s fill two seats", patternText(t.policy, evidence.Cube{{other.Fact, seat.Fact}}))
		}
	}
	return nil
}

// checkNeeded checks that the goal is not met while the seat has always been empty.
func (c *checker) checkNeeded(ctx context.Context, invariant []pattern, seat evidence.Seat) error {
	filled, needed := literalOf(seat.Fact), patternsOf(seat.Needed)
	t := c.assuming(invariant, needed, []pattern{{{filled}}})
	err := c.checkStart(ctx, seat.Needed, needed)
	if err == nil {
		err = t.checkSteps(ctx, seat.Needed, needed, filled.cause())
	}
	if err == nil {
		err = t.checkGoal(ctx)
	}
	var rejection *Rejection
	if errors.As(err, &rejection) {
		rejection.Reason = "while there is no user who " + factText(c.policy, seat.Fact) + ": " + rejection.Reason
	}
	return err
}

// checkEligible checks that a user who is not eligible neither fills a seat nor becomes eligible.
func (c *checker) checkEligible(ctx context.Context, invariant []pattern, h *evidence.Headcount, eligible []cube) error {
	barred := make([]pattern, len(eligible))
	for i, profile := range eligible {
		barred[i] = pattern{profile}
	}
	t := c.assuming(invariant)
	t.barred = newIndex(barred)
	for _, seat := range h.Seats {
		if excluded, err := t.excludes(ctx, situation{users: []cube{{literalOf(seat.Fact)}}}); err != nil {
			return err
		} else if !excluded {
			return reject(Eligible, "a user who %s fills a seat but need not be eligible", factText(c.policy, seat.Fact))
		}
	}
	for i, p := range barred {
		if id, found, err := t.opening(ctx, entries(p)); err != nil {
			return err
		} else if found {
			return reject(Eligible, "%s can make eligible %s", ruleText(c.policy, id), patternText(c.policy, h.Eligible[i:i+1]))
		}
	}
	return nil
}
