package shared

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// group is the users, the target aside, who start with one profile.
type group struct {
	profile entry
	classes []logic.ClassID
	size    int // how many of them take part at most
}

// member is a user who takes part in a search.
type member struct {
	user  policy.UserID
	class logic.ClassID
}

func (p *problem) groupUsers(ctx context.Context, saturate bool) error {
	profiles := p.newTable()
	for id, c := range p.reduced.classes {
		if c.candidate && p.reduced.soleTarget {
			continue
		}
		profile := p.profile(others, c.now)
		nth, isNew := profiles.Intern(profile)
		if isNew {
			p.groups = append(p.groups, group{profile: profile})
		}
		p.groups[nth].classes = append(p.groups[nth].classes, logic.ClassID(id))
	}
	slices.SortFunc(p.groups, func(a, b group) int { return compareProfiles(a.profile, b.profile) })
	boundedCould, all := p.newConditionSet(), p.groups
	p.groups, p.unboundedCould = nil, p.newConditionSet()
	for _, c := range all {
		if err := ctx.Err(); err != nil {
			return err
		}
		could := p.couldMeet(c.profile)
		if i := slices.IndexFunc(c.classes, p.isUnbounded); saturate && i >= 0 {
			p.unbounded = append(p.unbounded, c.classes[i])
			p.unboundedCould.Unite(could)
			continue
		}
		c.size = p.groupSize(&c, could.Count())
		p.groups = append(p.groups, c)
		boundedCould.Unite(could)
	}
	if p.cutoff = boundedCould.Count(); !p.unboundedCould.IsEmpty() {
		p.newcomers = p.newSaturations(nil)
	}
	return nil
}

func (p *problem) isUnbounded(id logic.ClassID) bool {
	return p.reduced.classes[id].Size() == logic.Unbounded
}

// groupSize is the size of a group, of which no run needs more than enough.
// Newcomers have no number of their own, so they are bounded with every reduction off too.
func (p *problem) groupSize(c *group, enough int) int {
	size := 0
	for _, id := range c.classes {
		size += len(p.reduced.classes[id].Users)
		if p.isUnbounded(id) {
			size += enough
		}
	}
	if p.uses(staticUsers) {
		return min(size, enough)
	}
	return size
}

// couldMeet has every condition that one of the others with this profile can come to meet, and perhaps more.
func (p *problem) couldMeet(profile entry) conditionSet {
	free := p.newEntry()
	isOpen := func(g guard) bool { return g.pre.CouldMatch(profile, free) }
	steps := slices.Concat(p.sides[others].invisible, p.sides[others].visible)
	for grew := true; grew; {
		grew = false
		for _, st := range steps {
			if !free.Has(st.bit) && !st.isDone(profile) && slices.ContainsFunc(st.guards, isOpen) {
				free.Add(st.bit)
				grew = true
			}
		}
	}
	could := p.newConditionSet()
	for id := range p.conditions {
		if p.conditions[id].CouldMatch(profile, free) {
			could.Add(system.AdminID(id))
		}
	}
	return could
}

// chooseRoots asks a goal about anyone of one user from each class, leaving out
// the classes that differ from an earlier one only in what is not tracked.
func (p *problem) chooseRoots() {
	seen := states.NewTable[bit](2 * int(p.width) * 64)
	for id, c := range p.reduced.classes {
		if !c.candidate {
			continue
		}
		if _, isNew := seen.Intern(slices.Concat(p.profile(target, c.now), p.profile(others, c.now))); isNew {
			p.roots = append(p.roots, logic.ClassID(id))
		}
	}
}

// instance lists the users of the search whose target is the first of the given class, and gives each an entry.
func (p *problem) instance(root logic.ClassID) ([]member, state) {
	var members []member
	var start state
	enter := func(class logic.ClassID, nth int, profile entry) {
		members = append(members, member{p.reduced.classes[class].User(nth), class})
		start = append(start, profile...)
		setUserCount(entry(start[len(start)-len(profile):]), 1)
	}
	enter(root, 0, p.profile(target, p.reduced.classes[root].now))
	for _, c := range p.groups {
		full := len(members) + c.size
		for _, id := range c.classes {
			for nth := 0; nth < p.reduced.classes[id].Size() && len(members) < full; nth++ {
				if id != root || nth > 0 {
					enter(id, nth, c.profile)
				}
			}
		}
	}
	return members, start
}
