package certificate

import (
	"iter"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// revision counts the changes to a policy's rules. At 0 there is no rule, and at 1 those that it had at first.
type revision int64

const noRule policy.RuleID = -1

// ruleIndex keeps a linked list of the rules with each effect: the last changed first, and otherwise in order.
type ruleIndex struct {
	now   revision
	first []policy.RuleID // by effectID
	links []link          // by rule
}

type link struct {
	changed        revision
	previous, next policy.RuleID
	effect         effectID
}

func newRuleIndex(p *policy.Policy) *ruleIndex {
	x := &ruleIndex{now: 1, first: slices.Repeat([]policy.RuleID{noRule}, 2*len(p.Roles)), links: make([]link, len(p.Rules))}
	for id := len(p.Rules) - 1; id >= 0; id-- {
		x.prepend(policy.RuleID(id), effectOf(&p.Rules[id]).id())
	}
	return x
}

func (x *ruleIndex) prepend(id policy.RuleID, effect effectID) {
	next := x.first[effect]
	if next != noRule {
		x.links[next].previous = id
	}
	x.first[effect], x.links[id] = id, link{x.now, noRule, next, effect}
}

// change notes that a rule is new, or is not what it was.
func (x *ruleIndex) change(id policy.RuleID, effect literal) {
	for int(id) >= len(x.links) {
		x.links = append(x.links, link{})
	}
	if old := x.links[id]; old.changed > 0 {
		if old.next != noRule {
			x.links[old.next].previous = old.previous
		}
		if old.previous != noRule {
			x.links[old.previous].next = old.next
		} else {
			x.first[old.effect] = old.next
		}
	}
	x.now++
	x.prepend(id, effect.id())
}

// since yields the rules with an effect that changed after a revision.
func (x *ruleIndex) since(v revision, effect literal) iter.Seq[policy.RuleID] {
	return func(yield func(policy.RuleID) bool) {
		for id := x.first[effect.id()]; id != noRule && x.links[id].changed > v && yield(id); {
			id = x.links[id].next
		}
	}
}

func (x *ruleIndex) with(effect literal) []policy.RuleID { return slices.Collect(x.since(0, effect)) }
