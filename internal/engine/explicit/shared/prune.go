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
	tested   place // the entry of the loaded state that subsumed is about; 0 for none
	subsumed bool

	present   []int // by bucket, in the loaded state
	displaced int   // in the loaded state; -1 until counted

	profiles *states.Table[bit]
	could    []conditionSet // by profile: what such a user could meet
	tally    []int          // by profile: how many have been kept; zero between calls
	tallied  []states.ID
}

func (p *problem) newPruning() pruning {
	pr := pruning{profiles: p.newTable()}
	if p.initial != nil {
		pr.present = unshared[int](len(p.initial.users))
	}
	return pr
}

func (pr *pruning) forget() { pr.tested, pr.displaced = 0, -1 }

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
	return x.initial == nil || x.mayDisplace(e, st)
}

// isRedundant reports whether newcomers can do all that one of the others can.
func (x *expander) isRedundant(e entry) bool {
	id := x.profileID(e)
	return x.could[id].SubsetOf(x.reached.met) || x.reached.profiles.Find(x.profiles.At(id)) != states.None
}

// isSubsumed reports whether at least cutoff of the others can each do more than this
// user. A run that uses this user then leaves one of them free to stand in.
func (x *expander) isSubsumed(at place) bool {
	if x.tested != at {
		e, dominating, cutoff := x.entry(x.from, at), 0, max(x.cutoff, 1)
		for other := x.width; int(other) < len(x.from) && dominating < cutoff; other += x.width {
			if o := x.entry(x.from, other); x.sides[others].dominates(o, e) {
				dominating += userCount(o)
			}
		}
		x.tested, x.subsumed = at, dominating >= cutoff
	}
	return x.subsumed
}

// dominates reports whether a has every wanted literal that b has, and another.
func (s *side) dominates(a, b entry) bool {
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
		kept := min(userCount(e), x.could[id].Count()-x.tally[id])
		if kept == 0 {
			at = x.remove(at)
			continue
		}
		setUserCount(e, kept)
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
	setUserCount(x.spare, 0)
	id, isNew := x.profiles.Intern(x.spare)
	if isNew {
		x.could, x.tally = append(x.could, x.couldMeet(e)), append(x.tally, 0)
	}
	return id
}

// initialCounts counts the others at the start, in one bucket for each value of the variables that visible
// steps change. A user too many in a bucket, or in none, is displaced: they have made a visible step.
type initialCounts struct {
	visible entry
	table   *states.Table[bit]
	users   []int // by bucket
}

// countInitial returns nil when the others are too few to pass the cutoff.
func (p *problem) countInitial() *initialCounts {
	c, total := &initialCounts{visible: p.newEntry(), table: p.newTable()}, 0
	for _, st := range p.sides[others].visible {
		c.visible.Add(st.bit)
	}
	for _, g := range p.groups {
		key := slices.Clone(g.profile)
		key.Intersect(c.visible)
		id, isNew := c.table.Intern(key)
		if isNew {
			c.users = append(c.users, 0)
		}
		c.users[id] += g.size
		total += g.size
	}
	if total <= p.cutoff {
		return nil
	}
	return c
}

// bucketOf leaves the bucket's key in x.spare.
func (x *expander) bucketOf(e entry) states.ID {
	copy(x.spare, e)
	x.spare.Intersect(x.initial.visible)
	return x.initial.table.Find(x.spare)
}

// withinInitial reports whether a bucket of the loaded state with so many more users has no more than it had at the start.
func (x *expander) withinInitial(bucket states.ID, more int) bool {
	return bucket != states.None && x.present[bucket]+more <= x.initial.users[bucket]
}

// mayDisplace reports whether at most cutoff of the others are displaced after the step.
func (x *expander) mayDisplace(e entry, st *step) bool {
	if x.displaced < 0 {
		x.countDisplaced()
	}
	if x.displaced < x.cutoff || !x.withinInitial(x.bucketOf(e), 0) {
		return true
	}
	flip(x.spare, st.bit)
	return x.withinInitial(x.initial.table.Find(x.spare), 1)
}

func (x *expander) countDisplaced() {
	clear(x.present)
	x.displaced = 0
	for at := x.width; int(at) < len(x.from); at += x.width {
		e := x.entry(x.from, at)
		if bucket := x.bucketOf(e); bucket == states.None {
			x.displaced += userCount(e)
		} else {
			x.present[bucket] += userCount(e)
		}
	}
	for bucket, n := range x.present {
		x.displaced += max(0, n-x.initial.users[bucket])
	}
}

// use is a rule, an administrator condition or a goal that asks for a role to
// be absent. Its mask leaves out every role that can be revoked at any time.
type use struct {
	guard
	step *step // nil unless it is a rule
}

// delayRevocations delays each visible revocation that nothing can disable, and notes what could wait for it.
func (p *problem) delayRevocations(who party, conditions []logic.Conjunction, admins []system.AdminID) {
	s := &p.sides[who]
	for _, rule := range p.reduced.rules[who] {
		if rule.Effect.Negative() && len(rule.Pre)+len(rule.Admin) == 0 && !p.reduced.isInvisible(who, rule.Effect) {
			s.byEffect[rule.Effect].delayed = true
		}
	}
	isDelayed := func(l logic.Lit) bool { return s.byEffect[l] != nil && s.byEffect[l].delayed }
	note := func(c logic.Conjunction, admin system.AdminID, st *step) {
		if !slices.ContainsFunc(c, isDelayed) {
			return
		}
		u := use{guard{pre: p.mask(slices.DeleteFunc(slices.Clone(c), isDelayed)), admin: admin}, st}
		for _, l := range c {
			if isDelayed(l) {
				s.byEffect[l].uses = append(s.byEffect[l].uses, u)
			}
		}
	}
	if who == target {
		conditions = slices.Concat(conditions, p.reduced.goals)
	}
	for _, c := range conditions {
		note(c, system.NoAdmin, nil)
	}
	for i, rule := range p.reduced.rules[who] {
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
