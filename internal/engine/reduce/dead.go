package reduce

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/logic"
)

// dropDead drops the rules and goals that ask for a literal nobody can ever
// meet, and strikes out the literals that everybody always meets.
func (r *Reduced) dropDead(now round) bool {
	possible := invariant.Possible(&r.System)
	changed := false
	always := func(l logic.Lit) bool { return !possible.Has(l.Not()) }
	simplify := func(c *logic.Conjunction) (alive bool) {
		alive = true
		for _, l := range *c {
			if !possible.Has(l) {
				alive, changed, r.diedIn[l] = false, true, now
			}
		}
		if alive && slices.ContainsFunc(*c, always) {
			*c, changed = slices.DeleteFunc(slices.Clone(*c), always), true
		}
		return alive
	}
	kept := r.Rules[:0]
	for i := range r.Rules {
		rule := &r.Rules[i]
		if pre, admin := simplify(&rule.Pre), simplify(&rule.Admin); pre && admin {
			kept = append(kept, *rule)
		}
	}
	r.Rules = kept
	goals := r.Goals[:0]
	for _, goal := range r.Goals {
		if simplify(&goal) {
			goals = append(goals, goal)
		}
	}
	r.Goals = goals
	return changed
}
