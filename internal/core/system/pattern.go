package system

import (
	"iter"
	"slices"
)

// Predecessors yields the patterns from which one step leads into p.
func (p Pattern) Predecessors(s *System, achievers Achievers) iter.Seq[Pattern] {
	return func(yield func(Pattern) bool) {
		for user, cube := range p {
			for _, l := range cube {
				for _, id := range achievers(l) {
					if !p.Through(&s.Rules[id], user, yield) {
						return
					}
				}
			}
		}
	}
}

// Through yields the patterns from which the rule, applied to the given one of
// p's users, leads into p: one for each choice of administrator. It stops, and
// reports false, when yield does.
func (p Pattern) Through(rule *Rule, user int, yield func(Pattern) bool) bool {
	cube, possible := p[user].Regress(rule)
	if !possible {
		return true
	}
	before := append(make(Pattern, 0, len(p)+1), p...)
	before[user] = cube
	if len(rule.Admin) == 0 {
		return yield(before)
	}
	if !yield(append(before, rule.Admin)) {
		return false
	}
	for admin := range before {
		if acting, possible := before[admin].And(rule.Admin); possible && (admin != user || !acting.Has(rule.Effect)) {
			variant := slices.Clone(before)
			if variant[admin] = acting; !yield(variant) {
				return false
			}
		}
	}
	return true
}
