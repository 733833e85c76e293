package planner

import (
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
)

const never moment = math.MaxInt32

// neededRequests keeps, of a saturation that met the goal, the requests on which the goal rests.
func (s *saturation) neededRequests() (kept []abac.Request) {
	needed := make([]bool, int(firstRequest)+len(s.requests))
	_, found := s.support(abac.TheUser, &abac.Condition{Args: s.wanted}, false, nil)
	for i, request := range slices.Backward(s.requests) {
		for _, at := range found {
			needed[at] = true
		}
		if found = found[:0]; needed[int(firstRequest)+i] {
			_, found = s.support(request.Holder, &s.Rules[request.Rule].Pre, false, found)
			kept = append(kept, request)
		}
	}
	slices.Reverse(kept)
	return kept
}

// support says when c was first met, and appends the moments that made it so, which come before any request that relied on it.
func (s *saturation) support(h abac.Holder, c *abac.Condition, flipped bool, found []moment) (moment, []moment) {
	inner, all := flipped != c.Negated, c.NeedsAll(flipped)
	if c.Op == abac.OpHas && inner {
		return atStart, found
	} else if c.Op == abac.OpHas {
		held, joined := s.source(h, c)
		return max(held, joined), append(found, held, joined)
	}
	first, start := never, len(found)
	if all {
		first = atStart
	}
	for i := range c.Args {
		switch met, more := s.support(h, &c.Args[i], inner, found); {
		case all:
			first, found = max(first, met), more
		case met < first: // an earlier alternative replaces those so far
			first, found = met, slices.Delete(more, start, len(found))
		}
	}
	return first, found
}

// source finds the earliest way in which a test was met: when the item came to be held, and when the user joined its holder.
func (s *saturation) source(h abac.Holder, test *abac.Condition) (held, joined moment) {
	held, joined = never, atStart
	consider := func(since, through moment) {
		if since != notHeld && through != notHeld && max(since, through) < max(held, joined) {
			held, joined = since, through
		}
	}
	consider(s.since[s.Fact(h, test.Item)], atStart)
	switch {
	case !test.Effective || held == atStart:
	case s.IsGroup(test.Item):
		consider(atStart, s.joined[test.Item])
	case h == abac.TheUser:
		for g, through := range s.joined {
			consider(s.since[s.Fact(abac.Holder(g), test.Item)], through)
		}
	default:
		for g := range s.below[h].All() {
			consider(s.since[s.Fact(abac.Holder(g), test.Item)], atStart)
		}
	}
	return held, joined
}
