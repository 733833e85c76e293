package planner

import (
	"math"

	"github.com/rolereach/rolereach/internal/frontend/abac"
)

const never moment = math.MaxInt32

// neededRequests keeps, of a saturation that met the goal, the requests on which the goal rests.
func (s *saturation) neededRequests() []abac.Request {
	needed := make([]bool, int(firstRequest)+len(s.requests))
	s.support(abac.TheUser, &abac.Condition{Args: s.wanted}, false, needed)
	for i := len(s.requests) - 1; i >= 0; i-- {
		if request := s.requests[i]; needed[int(firstRequest)+i] {
			s.support(request.Holder, &s.Rules[request.Rule].Pre, false, needed)
		}
	}
	var kept []abac.Request
	for i, request := range s.requests {
		if needed[int(firstRequest)+i] {
			kept = append(kept, request)
		}
	}
	return kept
}

// support marks the moments that first made c true, which come before any request that relied on it.
func (s *saturation) support(h abac.Holder, c *abac.Condition, flipped bool, needed []bool) {
	inner := flipped != c.Negated
	switch {
	case c.Op == abac.OpHas && inner:
	case c.Op == abac.OpHas:
		held, joined := s.source(h, c)
		needed[held], needed[joined] = true, true
	case c.NeedsAll(flipped):
		for i := range c.Args {
			s.support(h, &c.Args[i], inner, needed)
		}
	default:
		first := s.firstMet(h, c, flipped)
		for i := range c.Args {
			if s.firstMet(h, &c.Args[i], inner) == first {
				s.support(h, &c.Args[i], inner, needed)
				return
			}
		}
	}
}

func (s *saturation) firstMet(h abac.Holder, c *abac.Condition, flipped bool) moment {
	inner := flipped != c.Negated
	if c.Op == abac.OpHas && inner {
		return atStart
	} else if c.Op == abac.OpHas {
		held, joined := s.source(h, c)
		return max(held, joined)
	}
	earliest, latest := never, atStart
	for i := range c.Args {
		met := s.firstMet(h, &c.Args[i], inner)
		earliest, latest = min(earliest, met), max(latest, met)
	}
	if c.NeedsAll(flipped) {
		return latest
	}
	return earliest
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
