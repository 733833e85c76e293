package translate

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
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
	if by == never || by == r.end() {
		return by != never
	}
	// The step that undoes this one would go with it, so it does not count.
	if r.steps[by].dropped || r.rule(by).Target == r.rule(at).Target {
		return false
	}
	effect := EffectOf(r.rule(at))
	return !slices.ContainsFunc(r.alternatives(by), func(id logic.RuleID) bool { return !r.Rules[id].Pre.Has(effect) })
}

// alternatives lists the flat rules that make the same change as a step.
func (r *run) alternatives(at moment) []logic.RuleID {
	if r.edits != nil {
		return r.Achievers(EffectOf(r.rule(at)))
	}
	if r.byEffect == nil {
		r.byEffect = system.ByEffect(&r.System)
	}
	return r.byEffect.Of(EffectOf(r.rule(at)))
}

// drop leaves out a step, and the one that undoes it, if the rest is still a
// run, by the same rules or by others. Only the steps between the two that read the role can tell.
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
	switches, holds := r.holdsBetween(role, at, until)
	if !holds {
		u.setFlips(role, slices.Insert(flips, i, gone...))
		return false
	}
	for _, flip := range gone {
		r.steps[flip].dropped = true
	}
	for _, s := range switches {
		r.steps[s.at].rule = s.rule
		r.noteReads(s.at)
	}
	return true
}

// ruleSwitch says that a step is now allowed by another rule.
type ruleSwitch struct {
	at   moment
	rule policy.RuleID
}

func (r *run) holdsBetween(role policy.RoleID, from, until moment) (switches []ruleSwitch, holds bool) {
	if until == r.end() {
		if _, reached := r.witness(); !reached {
			return nil, false
		}
	}
	for _, junior := range r.Meaning.Juniors(role) {
		for _, at := range r.readersBetween(junior, from, until) {
			if r.steps[at].dropped || r.allows(r.steps[at].rule, at) {
				continue
			}
			others := r.alternatives(at)
			i := slices.IndexFunc(others, func(id logic.RuleID) bool { return r.allows(r.Rules[id].Origin, at) })
			if i < 0 {
				return nil, false
			}
			switches = append(switches, ruleSwitch{at, r.Rules[others[i]].Origin})
		}
	}
	return switches, true
}

func (r *run) allows(id policy.RuleID, at moment) bool {
	if !r.Meaning.Admits(r.steps[at].mover.holding(at), &r.Policy.Rules[id]) {
		return false
	}
	_, found := r.admin(id, at)
	return found
}

// readersBetween lists the steps that test the role.
func (r *run) readersBetween(role policy.RoleID, from, until moment) []moment {
	if r.readers == nil {
		r.readers = make([][]moment, len(r.Policy.Roles))
		for at := range r.end() {
			r.noteReads(at)
		}
	}
	first, _ := slices.BinarySearch(r.readers[role], from+1)
	end, _ := slices.BinarySearch(r.readers[role], until)
	return r.readers[role][first:end]
}

func (r *run) noteReads(at moment) {
	note := func(read policy.RoleID) {
		if i, noted := slices.BinarySearch(r.readers[read], at); !noted {
			r.readers[read] = slices.Insert(r.readers[read], i, at)
		}
	}
	rule := r.rule(at)
	r.rolesIn(rule.Pre, note)
	r.rolesIn(r.Meaning.ExclusionGuard(rule.Target), note)
	if !r.idleAdmin(r.steps[at].rule).found {
		r.rolesIn(rule.Admin, note)
	}
}
