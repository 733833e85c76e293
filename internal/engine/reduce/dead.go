package reduce

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/logic"
)

// markDead marks as deleted the rules, and drops the goals, that ask for a literal which is
// never true of anybody. It strikes out the literals that are always true of everybody.
func (r *Reduced) markDead(now round) bool {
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
	for _, rule := range r.Live() {
		pre, admin := simplify(&rule.Pre), simplify(&rule.Admin)
		rule.Deleted = !pre || !admin
	}
	goals := r.Goals[:0]
	for _, goal := range r.Goals {
		if simplify(&goal) {
			goals = append(goals, goal)
		}
	}
	r.Goals = goals
	return changed
}
