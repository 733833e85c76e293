package planner

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// saturate adds all that can be added without making a negated test of the goal false, and takes every negated test to be met.
//
// No run that ends in the goal ever adds what is forbidden for good, and a group that the
// user is never in has no bearing on the user. So whatever such a run makes use
// of is added too when only that is avoided, and if the goal is then not met there is no plan.
func (q *question) saturate(ctx context.Context, u policy.UserID) Answer {
	if q.saturation == nil {
		q.saturation = newSaturation(q)
	}
	s := q.saturation
	switch {
	case s.reaches(ctx, u, &q.forbidden):
		return q.ifReplays(Saturation, abac.Plan{User: u, Requests: s.neededRequests()})
	case q.hasReversible && s.reaches(ctx, u, &q.irreversible):
		return Answer{}
	}
	return Answer{Verdict: policy.Unreachable, Method: Saturation}
}

// moment says when something came to be held. That of requests[i] is firstRequest+i.
type moment int32

const (
	notHeld moment = iota
	atStart
	firstRequest
)

type saturation struct {
	*question
	forUser, forGroups agenda

	avoided   *prohibitions
	since     []moment                // by fact
	joined    []moment                // by group: since when the user is effectively in it
	effective []bitset.Set[abac.Item] // the user's, and then each group's
	requests  []abac.Request
}

// agenda has the rules that add to one kind of holder, and those of them that are worth another try.
type agenda struct {
	rules   []policy.RuleID
	waiting [][]policy.RuleID // by item: the rules that ask for it
	todo    []policy.RuleID
}

func (a *agenda) add(id policy.RuleID, rule *abac.Rule) {
	a.rules = append(a.rules, id)
	rule.Pre.Tests(func(test *abac.Condition, negative bool) {
		if !negative {
			a.waiting[test.Item] = append(a.waiting[test.Item], id)
		}
	})
}

func (a *agenda) wake(item abac.Item) {
	for _, id := range slices.Backward(a.waiting[item]) {
		a.todo = append(a.todo, id)
	}
}

func newSaturation(q *question) *saturation {
	s := &saturation{question: q, since: make([]moment, q.Facts()), joined: make([]moment, len(q.Groups))}
	s.forUser.waiting, s.forGroups.waiting = make([][]policy.RuleID, len(q.Items)), make([][]policy.RuleID, len(q.Items))
	words := max(bitset.Words(len(q.Items)), 1)
	s.effective = slices.Collect(slices.Chunk(make(bitset.Set[abac.Item], (len(q.Groups)+1)*words), words))
	for i := range q.Rules {
		switch rule := &q.Rules[i]; {
		case rule.Deletes || !q.Acts(rule):
		case rule.OnGroup:
			s.forGroups.add(policy.RuleID(i), rule)
		default:
			s.forUser.add(policy.RuleID(i), rule)
		}
	}
	return s
}

func (s *saturation) effectiveOf(h abac.Holder) bitset.Set[abac.Item] { return s.effective[h+1] }

// reaches saturates from the start, and reports whether all that is wanted is then there.
func (s *saturation) reaches(ctx context.Context, u policy.UserID, avoided *prohibitions) bool {
	if avoided.violatedBy(&s.Users[u]) {
		return false
	}
	s.avoided, s.requests = avoided, s.requests[:0]
	clear(s.since)
	clear(s.joined)
	clear(s.effectiveOf(abac.TheUser))
	for _, item := range s.Users[u].Holds {
		s.gain(ctx, abac.TheUser, item, atStart)
	}
	s.exhaust(ctx, abac.TheUser, &s.forUser)
	goal := abac.Condition{Args: s.wanted}
	return s.satisfies(abac.TheUser, &goal, false)
}

// exhaust applies rules to one holder until none adds anything.
func (s *saturation) exhaust(ctx context.Context, h abac.Holder, a *agenda) {
	a.todo = append(a.todo[:0], a.rules...)
	for next := 0; next < len(a.todo) && ctx.Err() == nil; next++ {
		id := a.todo[next]
		rule := &s.Rules[id]
		if s.since[s.Fact(h, rule.Item)] == notHeld && !s.avoided.forbid(h, rule.Item) && s.satisfies(h, &rule.Pre, false) {
			s.requests = append(s.requests, abac.Request{Rule: id, Holder: h})
			s.gain(ctx, h, rule.Item, firstRequest+moment(len(s.requests)-1))
			a.wake(rule.Item)
		}
	}
}

func (s *saturation) gain(ctx context.Context, h abac.Holder, item abac.Item, now moment) {
	s.since[s.Fact(h, item)] = now
	if !s.IsGroup(item) {
		s.effectiveOf(h).Add(item)
		return
	}
	s.join(ctx, item, now)
	has := s.effectiveOf(abac.TheUser)
	for inherited := range s.effectiveOf(abac.Holder(item)).All() {
		if !has.Has(inherited) {
			has.Add(inherited)
			s.forUser.wake(inherited)
		}
	}
}

// join saturates a group, its juniors first. A group's rules never look at a
// user or at a senior, so once is enough. The group's set also gets the memberships that it brings.
func (s *saturation) join(ctx context.Context, g abac.Item, now moment) {
	if s.joined[g] != notHeld {
		return
	}
	s.joined[g] = now
	h := abac.Holder(g)
	has := s.effectiveOf(h)
	clear(has)
	has.Add(g)
	for _, junior := range s.Groups[g].Juniors {
		s.join(ctx, junior, now)
		has.Unite(s.effectiveOf(abac.Holder(junior)))
	}
	for _, value := range s.Groups[g].Values {
		s.gain(ctx, h, value, atStart)
	}
	s.exhaust(ctx, h, &s.forGroups)
}

// satisfies takes each negated test to be met.
func (s *saturation) satisfies(h abac.Holder, c *abac.Condition, flipped bool) bool {
	switch {
	case c.Op != abac.OpHas:
	case c.Negated != flipped:
		return true
	case c.Effective:
		return s.effectiveOf(h).Has(c.Item)
	default:
		return s.since[s.Fact(h, c.Item)] != notHeld
	}
	all := c.NeedsAll(flipped)
	for i := range c.Args {
		if s.satisfies(h, &c.Args[i], flipped != c.Negated) != all {
			return !all
		}
	}
	return all
}
