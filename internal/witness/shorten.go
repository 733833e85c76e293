package witness

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// shorten drops steps until none can go. It works from the end, because
// dropping a step frees the earlier ones that only prepared it.
func (r *run) shorten(ctx context.Context) {
	for again := true; again; {
		again = false
		for at := r.end() - 1; at >= 0; at-- {
			if r.steps[at].dropped || r.isPinned(at) {
				continue
			}
			if ctx.Err() != nil {
				return
			}
			again = r.drop(at) || again
		}
	}
}

func (r *run) isPinned(at moment) bool {
	by := r.steps[at].neededAt
	// The step that undoes this one would go with it, so it does not count.
	return by == r.end() || by != never && !r.steps[by].dropped && r.rule(by).Target != r.rule(at).Target
}

// drop leaves out a step, and the one that undoes it, if the rest is still a
// run. Only the steps between the two that read the role can tell.
func (r *run) drop(at moment) bool {
	u, role := r.steps[at].mover, r.rule(at).Target
	flips := u.flipsOf(role)
	i, _ := slices.BinarySearch(flips, at)
	gone := slices.Clone(flips[i:min(i+2, len(flips))])
	until := r.end()
	if len(gone) == 2 {
		until = gone[1]
	}
	flips = slices.Delete(flips, i, i+len(gone))
	u.setFlips(role, flips)
	if !r.holdsBetween(role, at, until) {
		u.setFlips(role, slices.Insert(flips, i, gone...))
		return false
	}
	for _, flip := range gone {
		r.steps[flip].dropped = true
	}
	return true
}

func (r *run) holdsBetween(role policy.RoleID, from, until moment) bool {
	readers := r.readersOf(role)
	first, _ := slices.BinarySearch(readers, from+1)
	for _, at := range readers[first:] {
		if at >= until {
			break
		}
		if !r.steps[at].dropped && !r.isAllowed(at) {
			return false
		}
	}
	if until < r.end() {
		return true
	}
	_, reached := r.witness()
	return reached
}

func (r *run) isAllowed(at moment) bool {
	_, found := r.admin(at)
	return found && r.Meaning.Admits(r.steps[at].mover.holding(at), r.rule(at))
}

func (r *run) readersOf(role policy.RoleID) []moment {
	if r.readers != nil {
		return r.readers[role]
	}
	r.readers = map[policy.RoleID][]moment{}
	for at := range r.end() {
		if r.steps[at].dropped {
			continue
		}
		note := func(read policy.RoleID) {
			if readers := r.readers[read]; len(readers) == 0 || readers[len(readers)-1] != at {
				r.readers[read] = append(readers, at)
			}
		}
		rule := r.rule(at)
		r.rolesIn(rule.Pre, note)
		r.rolesIn(r.Meaning.ExclusionGuard(rule.Target), note)
		if !r.idleAdmin(r.steps[at].rule).found {
			r.rolesIn(rule.Admin, note)
		}
	}
	return r.readers[role]
}
