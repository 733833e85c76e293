package backward

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// bounds is what is known of every reachable state. Deleting a rule leaves it true.
type bounds struct {
	system    *system.System
	achievers func(system.Lit) []system.RuleID

	pairs   *invariant.Pairs
	loose   bool // the system has been edited since the pairs were worked out, so more may be true
	users   int  // or system.Unbounded
	holders *system.Holders
	scratch system.Cube
}

func (b *bounds) countUsers() {
	b.holders, b.users = b.system.Holders(), 0
	for i := range b.system.Classes {
		b.users += min(b.system.Classes[i].Size(), system.Unbounded-b.users)
	}
}

// eachIsMet reports whether each profile, taken alone, is met at the start.
func (b *bounds) eachIsMet(c logic.Cube) bool {
	return !slices.ContainsFunc(c, func(profile system.Cube) bool { return !b.holders.Any(profile) })
}

func (b *bounds) allows(lits ...system.Lit) bool {
	_, excluded := b.pairs.Excludes(lits)
	return !excluded
}

// excludes is a closed [invariant.Oracle].
func (b *bounds) excludes(c system.Cube) (system.Cube, bool) {
	if part, excluded := b.pairs.Excludes(c); excluded {
		return part, true
	}
	part, excluded := b.deadlock(c)
	return slices.Clone(part), excluded
}

// deadlock finds literals of c that nobody meets at the start, and of which
// none can be the last to come true. The result is valid until the next call.
func (b *bounds) deadlock(c system.Cube) (system.Cube, bool) {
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

func (b *bounds) canComeLast(last system.Lit, c system.Cube) bool {
	clashes := func(needed system.Lit) bool {
		if !b.pairs.HasPairs() {
			return c.Has(needed.Not())
		}
		with := b.pairs.With(needed)
		return slices.ContainsFunc(c, func(l system.Lit) bool { return l != last && !with.Has(l) })
	}
	for _, id := range b.achievers(last) {
		if rule := &b.system.Rules[id]; !slices.ContainsFunc(rule.Pre, clashes) && b.mayFire(rule) {
			return true
		}
	}
	return false
}

func (b *bounds) mayFire(rule *system.Rule) bool {
	return b.allows(rule.Pre...) && b.allows(rule.Admin...)
}

// admitRule reports whether the pairs are closed under one more rule.
func (b *bounds) admitRule(rule *system.Rule) bool {
	if !b.mayFire(rule) {
		return true
	}
	if !b.allows(rule.Effect) || !b.pairs.HasPairs() {
		return b.allows(rule.Effect)
	}
	after := b.pairs.With(rule.Effect)
	for l := range system.Lit(b.system.Lits()) {
		if with := b.pairs.With(l); !after.Has(l) && l != rule.Effect.Not() && with.Has(l) && with.HasAll(rule.Pre) {
			return false
		}
	}
	return true
}

// admitStart reports whether the pairs allow the initial state.
func (b *bounds) admitStart() bool {
	for i := range b.system.Classes {
		start := b.system.Start(&b.system.Classes[i])
		for l := range start.All() {
			if !b.allows(l) || b.pairs.HasPairs() && !start.SubsetOf(b.pairs.With(l)) {
				return false
			}
		}
	}
	return true
}
