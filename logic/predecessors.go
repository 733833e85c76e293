package logic

import (
	"iter"
	"slices"
)

// Predecessors yields the cubes from which one step leads into p.
func (p Cube) Predecessors(s *System, achievers func(Lit) []RuleID) iter.Seq[Cube] {
	return func(yield func(Cube) bool) {
		for user, conjunction := range p {
			for _, l := range conjunction {
				for _, id := range achievers(l) {
					if !p.Through(&s.Rules[id], user, yield) {
						return
					}
				}
			}
		}
	}
}

// Through yields the cubes from which the rule, applied to the given one of
// p's users, leads into p: one for each choice of administrator. It stops, and
// reports false, when yield does.
func (p Cube) Through(rule *Rule, user int, yield func(Cube) bool) bool {
	conjunction, possible := p[user].Regress(rule)
	if !possible {
		return true
	}
	before := append(make(Cube, 0, len(p)+1), p...)
	before[user] = conjunction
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
