package shared

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/logic"
)

// The reductions here rest on one fact. In a shortest run, each of the others
// who takes part is, after their last move, the only one to meet some condition
// that a step needs. They go on meeting it, so no two have the same condition.
// Each reduction leaves some shortest run from every state, which is why they combine.

// pruning is an expander's working memory for those reductions.
type pruning struct {
	judged   place // the entry of the loaded state that subsumed is about; 0 for none
	subsumed bool

	occupancy []int // by home, in the loaded state
	strays    int   // in the loaded state; -1 until counted

	profiles *states.Table[bit]
	could    []conditionSet // by profile: what such a user could meet
	tally    []int          // by profile: how many have been kept; zero between calls
	tallied  []states.ID
}

func (p *problem) newPruning() pruning {
	pr := pruning{profiles: p.newTable()}
	if p.homes != nil {
		pr.occupancy = unshared[int](len(p.homes.room))
	}
	return pr
}

func (pr *pruning) forget() { pr.judged, pr.strays = 0, -1 }

// admits reports whether an enabled move of the loaded state has to be explored.
func (x *expander) admits(m move) bool {
	e, st := x.entry(x.from, m.at), x.stepOf(m)
	switch {
	case st.delayed && !x.isAwaited(st, e):
		return false
	case m.at.party() == target:
		return true
	case x.reached != nil && x.isRedundant(e):
		return false
	case x.uses(subsumedUsers) && x.isSubsumed(m.at):
		return false
	}
	return x.homes == nil || x.mayStray(e, st)
}

// isRedundant reports whether newcomers can do all that one of the others can.
func (x *expander) isRedundant(e entry) bool {
	id := x.profileID(e)
	return x.could[id].SubsetOf(x.reached.met) || x.reached.profiles.Find(x.profiles.At(id)) != states.None
}

// isSubsumed reports whether a quorum of the others can each do more than this
// user. A run that uses this user then leaves one of them free to stand in.
func (x *expander) isSubsumed(at place) bool {
	if x.judged != at {
		e, betters, quorum := x.entry(x.from, at), 0, max(x.quorum, 1)
		for other := x.width; int(other) < len(x.from) && betters < quorum; other += x.width {
			if o := x.entry(x.from, other); x.sides[others].surpasses(o, e) {
				betters += headCount(o)
			}
		}
		x.judged, x.subsumed = at, betters >= quorum
	}
	return x.subsumed
}

// surpasses reports whether a has every wanted literal that b has, and another.
func (s *side) surpasses(a, b entry) bool {
	var gained uint64
	for i := range a {
		onlyA, onlyB := a[i]&^b[i], b[i]&^a[i]
		if onlyB&s.wantTrue[i]|onlyA&s.wantFalse[i] != 0 {
			return false
		}
		gained |= onlyA&s.wantTrue[i] | onlyB&s.wantFalse[i]
	}
	return gained != 0
}

// dropSpare keeps in the next state no more users of a profile than there are conditions which they could meet.
func (x *expander) dropSpare() {
	for at := x.width; int(at) < len(x.next); {
		e := x.entry(x.next, at)
		id := x.profileID(e)
		kept := min(headCount(e), x.could[id].Count()-x.tally[id])
		if kept == 0 {
			at = x.remove(at)
			continue
		}
		setHeadCount(e, kept)
		x.tally[id] += kept
		x.tallied = append(x.tallied, id)
		at += x.width
	}
	for _, id := range x.tallied {
		x.tally[id] = 0
	}
	x.tallied = x.tallied[:0]
}

func (x *expander) profileID(e entry) states.ID {
	copy(x.spare, e)
	setHeadCount(x.spare, 0)
	id, isNew := x.profiles.Intern(x.spare)
	if isNew {
		x.could, x.tally = append(x.could, x.couldMeet(e)), append(x.tally, 0)
	}
	return id
}

// homes counts the others at the start by the variables that visible steps
// change. Each user too many in a home, or in none, has made a visible step.
type homes struct {
	visible entry
	table   *states.Table[bit]
	room    []int
}

// newHomes returns nil when the others are too few to pass the quorum.
func (p *problem) newHomes() *homes {
	h, total := &homes{visible: p.newEntry(), table: p.newTable()}, 0
	for _, st := range p.sides[others].visible {
		h.visible.Add(st.bit)
	}
	for _, c := range p.crowds {
		key := slices.Clone(c.profile)
		key.Intersect(h.visible)
		id, isNew := h.table.Intern(key)
		if isNew {
			h.room = append(h.room, 0)
		}
		h.room[id] += c.size
		total += c.size
	}
	if total <= p.quorum {
		return nil
	}
	return h
}

// homeOf leaves the home's key in x.spare.
func (x *expander) homeOf(e entry) states.ID {
	copy(x.spare, e)
	x.spare.Intersect(x.homes.visible)
	return x.homes.table.Find(x.spare)
}

// hasRoom reports whether a home of the loaded state can take so many more users.
func (x *expander) hasRoom(home states.ID, more int) bool {
	return home != states.None && x.occupancy[home]+more <= x.homes.room[home]
}

// mayStray reports whether at most a quorum of the others are away from home after the step.
func (x *expander) mayStray(e entry, st *step) bool {
	if x.strays < 0 {
		x.countStrays()
	}
	if x.strays < x.quorum || !x.hasRoom(x.homeOf(e), 0) {
		return true
	}
	flip(x.spare, st.bit)
	return x.hasRoom(x.homes.table.Find(x.spare), 1)
}

func (x *expander) countStrays() {
	clear(x.occupancy)
	x.strays = 0
	for at := x.width; int(at) < len(x.from); at += x.width {
		e := x.entry(x.from, at)
		if home := x.homeOf(e); home == states.None {
			x.strays += headCount(e)
		} else {
			x.occupancy[home] += headCount(e)
		}
	}
	for home, n := range x.occupancy {
		x.strays += max(0, n-x.homes.room[home])
	}
}

// use is a rule, an administrator condition or a goal that asks for a role to
// be absent. Its test leaves out every role that can be revoked at any time.
type use struct {
	way
	step *step // nil unless it is a rule
}

// delayRevocations delays each visible revocation that nothing can disable, and notes what could wait for it.
func (p *problem) delayRevocations(who party, conditions []logic.Conjunction, admins []system.AdminID) {
	s := &p.sides[who]
	for _, rule := range p.plan.rules[who] {
		if rule.Effect.Negative() && len(rule.Pre)+len(rule.Admin) == 0 && !p.plan.isInvisible(who, rule.Effect) {
			s.byEffect[rule.Effect].delayed = true
		}
	}
	isDelayed := func(l logic.Lit) bool { return s.byEffect[l] != nil && s.byEffect[l].delayed }
	note := func(c logic.Conjunction, admin system.AdminID, st *step) {
		if !slices.ContainsFunc(c, isDelayed) {
			return
		}
		u := use{way{pre: p.test(slices.DeleteFunc(slices.Clone(c), isDelayed)), admin: admin}, st}
		for _, l := range c {
			if isDelayed(l) {
				s.byEffect[l].uses = append(s.byEffect[l].uses, u)
			}
		}
	}
	if who == target {
		conditions = slices.Concat(conditions, p.plan.goals)
	}
	for _, c := range conditions {
		note(c, system.NoAdmin, nil)
	}
	for i, rule := range p.plan.rules[who] {
		note(rule.Pre, admins[i], s.byEffect[rule.Effect])
	}
}

// isAwaited reports whether a use lacks nothing but delayed revocations, this one among them.
func (x *expander) isAwaited(revocation *step, e entry) bool {
	for i := range revocation.uses {
		if u := &revocation.uses[i]; u.isOpen(e, x.met) && (u.step == nil || !u.step.isDone(e)) {
			return true
		}
	}
	return false
}
