package planner

import (
	"context"
	"iter"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/policy"
)

// order picks a way to get each wanted item, and sorts the requests that these ways need.
//
// With single rules and no deletion, a way needs all that the graph says, in
// the graph's order. So there is no plan if some item has no way that works even
// alone, or if the items that have only one way cannot be had together. When it
// is a choice among ways that fails, another choice might not, and there is no verdict.
func (q *question) order(ctx context.Context, u policy.UserID) Answer {
	if slices.ContainsFunc(q.wanted, func(c abac.Condition) bool { return c.Op != abac.OpHas }) {
		return Answer{}
	}
	if q.ordering == nil {
		q.ordering = newOrdering(q)
	}
	o := q.ordering
	o.undo(0)
	o.start = q.Start(q.below, u)
	possible := !q.forbidden.violatedBy(&q.Users[u])
	found := possible && o.choose(ctx)
	if possible && !found {
		o.undo(0)
		possible = o.takeOnlyWays(ctx)
		found = possible && o.choose(ctx)
	}
	if found {
		return q.ifReplays(Ordering, abac.Plan{User: u, Requests: o.sorted()})
	} else if !possible && q.class.NoDeletion {
		return Answer{Verdict: policy.Unreachable, Method: Ordering}
	}
	return Answer{}
}

// way gets an item to the user: somebody holds it, and the user is in that holder. One fact may say both.
type way struct{ held, joined abac.Fact }

// ways yields every way to meet a test, those through the user's present groups before those that need a new one.
func (o *ordering) ways(test *abac.Condition) iter.Seq[way] {
	return func(yield func(way) bool) {
		own := abac.Fact(test.Item)
		switch {
		case test.Effective && o.IsGroup(test.Item):
			o.waysInto(test.Item, func(joined abac.Fact) bool { return yield(way{joined, joined}) })
			return
		case !yield(way{own, own}) || !test.Effective:
			return
		}
		if o.waysThrough(test.Item, true, yield) {
			o.waysThrough(test.Item, false, yield)
		}
	}
}

// waysThrough yields the ways to a value through the groups that the user starts inside, or outside. It reports false if told to stop.
func (o *ordering) waysThrough(value abac.Item, inside bool, yield func(way) bool) bool {
	owners, canAdd := o.start.Owners(value), o.ruleFor(0, value) != nil
	for g := range abac.Item(len(o.Groups)) {
		if !canAdd && !owners.Has(g) || o.start.Has(abac.TheUser, g) != inside {
			continue
		}
		held := o.Fact(abac.Holder(g), value)
		if inside && !yield(way{held, held}) || !inside && !o.waysInto(g, func(joined abac.Fact) bool { return yield(way{held, joined}) }) {
			return false
		}
	}
	return true
}

// waysInto yields the memberships that put the user in a group, and reports false if told to stop.
func (o *ordering) waysInto(g abac.Item, yield func(abac.Fact) bool) bool {
	for senior, juniors := range o.below {
		if juniors.Has(g) && !yield(abac.Fact(senior)) {
			return false
		}
	}
	return true
}

// take adds a way to the graph, or leaves the graph as it was and reports false.
func (o *ordering) take(w way) bool {
	mark := len(o.added)
	if o.require(w.joined) && o.require(w.held) {
		return true
	}
	o.undo(mark)
	return false
}

// choose takes, for each missing item, the first way that fits with those before it.
func (o *ordering) choose(ctx context.Context) bool {
	for i := range o.wanted {
		if test := &o.wanted[i]; !o.start.Satisfies(abac.TheUser, test) && !o.takeAny(ctx, test) {
			return false
		}
	}
	return true
}

func (o *ordering) takeAny(ctx context.Context, test *abac.Condition) bool {
	for w := range o.ways(test) {
		if ctx.Err() != nil {
			break
		}
		if o.take(w) {
			return true
		}
	}
	return false
}

// takeOnlyWays takes the way of each item that has only one left, and reports false when an item has none.
func (o *ordering) takeOnlyWays(ctx context.Context) bool {
	for i := range o.wanted {
		if test := &o.wanted[i]; !o.start.Satisfies(abac.TheUser, test) {
			switch open := o.twoOpenWays(ctx, test); len(open) {
			case 0:
				return false
			case 1:
				o.take(open[0])
			}
		}
	}
	return true
}

func (o *ordering) twoOpenWays(ctx context.Context, test *abac.Condition) []way {
	var open []way
	mark := len(o.added)
	for w := range o.ways(test) {
		if len(open) == 2 || ctx.Err() != nil {
			break
		}
		if o.take(w) {
			open = append(open, w)
			o.undo(mark)
		}
	}
	return open
}
