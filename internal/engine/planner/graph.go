package planner

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// ordering is a graph, kept free of cycles, of the facts that a plan is to add.
// A fact comes after those that its rule asks for, and before those that its rule forbids.
type ordering struct {
	*question
	adders     []*singleRule // by item
	forbidders [][]abac.Item // by item: the items whose rules forbid it
	start      *abac.State

	added   []abac.Fact
	inGraph bitset.Set[abac.Fact]
	open    bitset.Set[abac.Fact] // what require is working on
	seen    bitset.Set[abac.Fact]
	walked  []abac.Fact
}

type singleRule struct {
	id            policy.RuleID
	asks, forbids []abac.Item
}

func newOrdering(q *question) *ordering {
	facts := q.Facts()
	o := &ordering{
		question: q, adders: make([]*singleRule, len(q.Items)),
		inGraph: bitset.New[abac.Fact](facts), open: bitset.New[abac.Fact](facts), seen: bitset.New[abac.Fact](facts),
		forbidders: make([][]abac.Item, len(q.Items)),
	}
	rules := make([]singleRule, len(q.Rules))
	for i := range q.Rules {
		if rule := &q.Rules[i]; !rule.Deletes && q.Acts(rule) {
			o.adders[rule.Item] = rules[i].read(policy.RuleID(i), rule)
			for _, item := range rules[i].forbids {
				o.forbidders[item] = append(o.forbidders[item], rule.Item)
			}
		}
	}
	return o
}

func (r *singleRule) read(id policy.RuleID, rule *abac.Rule) *singleRule {
	size := len(rule.Pre.Args)
	room := make([]abac.Item, 2*size)
	r.id, r.asks, r.forbids = id, room[:0:size], room[size:size]
	rule.Pre.Tests(func(test *abac.Condition, negative bool) {
		if !negative {
			r.asks = append(r.asks, test.Item)
		} else if test.Item != rule.Item { // which is absent anyway when it is added
			r.forbids = append(r.forbids, test.Item)
		}
	})
	return r
}

// ruleFor is the rule that gives the holder the item, or nil.
func (o *ordering) ruleFor(h abac.Holder, item abac.Item) *singleRule {
	if rule := o.adders[item]; rule != nil && o.Rules[rule.id].OnGroup == (h != abac.TheUser) {
		return rule
	}
	return nil
}

// require adds a fact with all that it asks for. After false, the caller must undo.
func (o *ordering) require(f abac.Fact) bool {
	if o.start.Holds(f) || o.inGraph.Has(f) {
		return true
	}
	h, item := o.Split(f)
	rule := o.ruleFor(h, item)
	if rule == nil || o.open.Has(f) || o.forbidden.forbid(h, item) ||
		slices.ContainsFunc(rule.forbids, func(other abac.Item) bool { return o.start.Holds(o.Fact(h, other)) }) {
		return false
	}
	o.open.Add(f)
	lacks := slices.ContainsFunc(rule.asks, func(other abac.Item) bool { return !o.require(o.Fact(h, other)) })
	o.open.Remove(f)
	return !lacks && o.insert(f, h, rule)
}

// insert reports false if f closes a cycle. Nothing in the graph asks for f yet, so the cycle would leave it for a fact that it forbids.
func (o *ordering) insert(f abac.Fact, h abac.Holder, rule *singleRule) bool {
	o.added = append(o.added, f)
	o.inGraph.Add(f)
	if !slices.ContainsFunc(rule.forbids, func(item abac.Item) bool { return o.inGraph.Has(o.Fact(h, item)) }) {
		return true
	}
	o.walk(f)
	defer o.forgetWalk()
	return !slices.ContainsFunc(rule.forbids, func(item abac.Item) bool { return o.seen.Has(o.Fact(h, item)) })
}

// walk lists in walked all that must come before f, and then f.
func (o *ordering) walk(f abac.Fact) {
	if o.seen.Has(f) || !o.inGraph.Has(f) {
		return
	}
	o.seen.Add(f)
	h, item := o.Split(f)
	for _, asked := range o.adders[item].asks {
		o.walk(o.Fact(h, asked))
	}
	for _, forbidder := range slices.Backward(o.forbidders[item]) {
		if o.ruleFor(h, forbidder) != nil {
			o.walk(o.Fact(h, forbidder))
		}
	}
	o.walked = append(o.walked, f)
}

func (o *ordering) forgetWalk() {
	for _, f := range o.walked {
		o.seen.Remove(f)
	}
	o.walked = o.walked[:0]
}

// undo keeps only the first count facts.
func (o *ordering) undo(count int) {
	for _, f := range o.added[count:] {
		o.inGraph.Remove(f)
	}
	o.added = o.added[:count]
}

// sorted gives the requests that add the graph's facts, in an order that the rules allow.
func (o *ordering) sorted() []abac.Request {
	defer o.forgetWalk()
	for _, f := range o.added {
		o.walk(f)
	}
	requests := make([]abac.Request, len(o.walked))
	for i, f := range o.walked {
		h, item := o.Split(f)
		requests[i] = abac.Request{Rule: o.adders[item].id, Holder: h}
	}
	return requests
}
