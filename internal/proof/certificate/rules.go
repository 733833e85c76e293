package certificate

import (
	"iter"
	"math"
	"slices"

	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// revision counts the changes to a policy's rules. At 0 there is no rule, and at 1 those that it had at first.
type revision int64

type roleSet = bitset.Set[policy.RoleID]

func everyRole(p *policy.Policy) roleSet {
	return slices.Repeat(roleSet{math.MaxUint64}, bitset.Words(len(p.Roles)))
}

const noRule policy.RuleID = -1

// ruleIndex keeps a linked list of the rules with each effect: the last changed first, and otherwise in order.
type ruleIndex struct {
	now   revision
	first []policy.RuleID // by effectID
	links []link          // by rule
}

type link struct {
	changed        revision // 0 for a rule in no list
	previous, next policy.RuleID
	effect         effectID
}

func newRuleIndex(p *policy.Policy, targets roleSet) *ruleIndex {
	x := &ruleIndex{now: 1, first: slices.Repeat([]policy.RuleID{noRule}, 2*len(p.Roles)), links: make([]link, len(p.Rules), cap(p.Rules))}
	x.cover(p, targets)
	return x
}

// cover completes the lists of the effects on some roles. A rule that was in none counts as changed now.
func (x *ruleIndex) cover(p *policy.Policy, targets roleSet) {
	for id := len(p.Rules) - 1; id >= 0; id-- {
		if rule := &p.Rules[id]; targets.Has(rule.Target) && x.links[id].changed == 0 {
			x.prepend(policy.RuleID(id), effectOf(rule).id())
		}
	}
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
	x.links = reaching(x.links, id)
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

// reaching lengthens a table, if need be, so that it has a place for the rule.
func reaching[T any](table []T, id policy.RuleID) []T {
	return append(table, make([]T, max(0, int(id)+1-len(table)))...)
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
