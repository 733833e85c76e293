package workload

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/abac"
)

// ring is the last items that the walk gave the user. No group holds them or is given them.
func (g *generator) ring() []abac.Item { return g.touched[len(g.touched)-ringSize:] }

// addDecoys adds as many rules again as there are wanted values. They are not
// on the plan, and each can fire at its start or at its end, so no easy pass finds them dead.
func (g *generator) addDecoys() {
	for range g.want.Wanted {
		pool := [][]abac.Item{g.touched, g.inPlay, g.memberships()}[g.IntN(3)]
		effect, h := abac.Effect{Item: pool[g.IntN(len(pool))], Deletes: g.oneIn(2)}, abac.TheUser
		if !g.IsGroup(effect.Item) && !slices.Contains(g.ring(), effect.Item) && g.oneIn(2) {
			effect.OnGroup, h = true, abac.Holder(g.IntN(len(g.Groups)))
		}
		g.addRule(h, effect, []*abac.State{g.start, g.now}[g.IntN(2)])
	}
}

// block lets each item of the ring be added only while the next is absent, so
// that none can be the last. Without negation, each asks for the next, so that none can be the first.
func (g *generator) block() {
	ring := g.ring()
	for i := range g.Rules {
		rule := &g.Rules[i]
		if at := slices.Index(ring, rule.Item); at >= 0 && !rule.Deletes {
			var tests []abac.Condition
			rule.Pre.Tests(func(test *abac.Condition, _ bool) {
				if !slices.Contains(ring, test.Item) {
					tests = append(tests, *test)
				}
			})
			next := abac.Has(ring[(at+1)%ringSize], false)
			next.Negated = g.want.Family != NoNegation
			rule.Pre = abac.Join(abac.OpAnd, append(tests, next)...)
		}
	}
}

// perturb points a few tests at other items of the same kind that the walk touched.
func (g *generator) perturb() {
	for range 1 + len(g.Rules)/15 {
		other := g.touched[g.IntN(len(g.touched))]
		var tests []*abac.Condition
		g.Rules[g.IntN(len(g.Rules))].Pre.Tests(func(test *abac.Condition, _ bool) {
			if g.IsGroup(test.Item) == g.IsGroup(other) {
				tests = append(tests, test)
			}
		})
		if len(tests) > 0 {
			tests[g.IntN(len(tests))].Item = other
		}
	}
}
