package backward

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// bounds is what is known of every reachable state. Deleting a rule leaves it true.
type bounds struct {
	system    *logic.System
	achievers func(logic.Lit) []logic.RuleID

	pairs   *invariant.Mutexes
	loose   bool // the system has been edited since the pairs were worked out, so more may be true
	users   int  // or logic.Unbounded
	holders *system.Holders
	scratch logic.Conjunction
}

func (b *bounds) countUsers() {
	b.holders, b.users = system.NewHolders(b.system), 0
	for i := range b.system.Classes {
		b.users += min(b.system.Classes[i].Size(), logic.Unbounded-b.users)
	}
}

// eachIsMet reports whether each conjunction, taken alone, is met at the start.
func (b *bounds) eachIsMet(c logic.Cube) bool {
	return !slices.ContainsFunc(c, func(conjunction logic.Conjunction) bool { return !b.holders.Any(conjunction) })
}

func (b *bounds) allows(lits ...logic.Lit) bool {
	_, excluded := b.pairs.Excludes(lits)
	return !excluded
}

// excludes is a closed [invariant.Oracle].
func (b *bounds) excludes(c logic.Conjunction) (logic.Conjunction, bool) {
	if part, excluded := b.pairs.Excludes(c); excluded {
		return part, true
	}
	part, excluded := b.deadlock(c)
	return slices.Clone(part), excluded
}

// deadlock finds literals of c that nobody meets at the start, and of which
// none can be the last to come true. The result is valid until the next call.
func (b *bounds) deadlock(c logic.Conjunction) (logic.Conjunction, bool) {
	b.scratch = append(b.scratch[:0], c...)
	stuck := b.scratch
	for size := -1; size != len(stuck); {
		size = len(stuck)
		for i := size - 1; i >= 0; i-- {
			if b.canComeLast(stuck[i], stuck) {
				stuck = slices.Delete(stuck, i, i+1)
			}
		}
	}
	return stuck, len(stuck) > 0 && !b.holders.Any(stuck)
}

func (b *bounds) canComeLast(last logic.Lit, c logic.Conjunction) bool {
	clashes := func(needed logic.Lit) bool {
		if !b.pairs.HasPairs() {
			return c.Has(needed.Not())
		}
		with := b.pairs.With(needed)
		return slices.ContainsFunc(c, func(l logic.Lit) bool { return l != last && !with.Has(l) })
	}
	for _, id := range b.achievers(last) {
		if rule := &b.system.Rules[id]; !slices.ContainsFunc(rule.Pre, clashes) && b.mayFire(rule) {
			return true
		}
	}
	return false
}

func (b *bounds) mayFire(rule *logic.Rule) bool {
	return b.allows(rule.Pre...) && b.allows(rule.Admin...)
}

// admitRule reports whether the pairs are closed under one more rule.
func (b *bounds) admitRule(rule *logic.Rule) bool {
	if !b.mayFire(rule) {
		return true
	}
	if !b.allows(rule.Effect) || !b.pairs.HasPairs() {
		return b.allows(rule.Effect)
	}
	after := b.pairs.With(rule.Effect)
	for l := range logic.Lit(b.system.Lits()) {
		if with := b.pairs.With(l); !after.Has(l) && l != rule.Effect.Not() && with.Has(l) && with.HasAll(rule.Pre) {
			return false
		}
	}
	return true
}

// admitStart reports whether the pairs allow the initial state.
func (b *bounds) admitStart() bool {
	for i := range b.system.Classes {
		start := system.Start(b.system, &b.system.Classes[i])
		for l := range start.All() {
			if !b.allows(l) || b.pairs.HasPairs() && !start.SubsetOf(b.pairs.With(l)) {
				return false
			}
		}
	}
	return true
}
