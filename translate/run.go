package translate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// moment is the index of a step, and stands for the state just before it.
type moment int32

const never moment = -1

type step struct {
	rule    policy.RuleID
	mover   *mover
	dropped bool
	// neededAt is a later moment that plainly asks for this step's effect. It spares most steps the full test.
	neededAt moment
}

// mover is a user whose roles change in the run.
type mover struct {
	id    policy.UserID
	start []bool     // by role
	slot  []int32    // by role: 1 + an index into flips, or 0
	flips [][]moment // the steps that change one role, in order

	asked     moment
	holdsThen policy.Holding
}

func (u *mover) flipsOf(role policy.RoleID) []moment {
	if u.slot[role] == 0 {
		return nil
	}
	return u.flips[u.slot[role]-1]
}

func (u *mover) setFlips(role policy.RoleID, flips []moment) {
	if u.slot[role] == 0 {
		u.flips = append(u.flips, nil)
		u.slot[role] = int32(len(u.flips))
	}
	u.flips[u.slot[role]-1] = flips
}

func (u *mover) holds(role policy.RoleID, at moment) bool {
	before, _ := slices.BinarySearch(u.flipsOf(role), at)
	return u.start[role] != (before%2 == 1)
}

// holding is valid until the next call.
func (u *mover) holding(at moment) policy.Holding {
	if u.asked = at; u.holdsThen == nil {
		u.holdsThen = func(role policy.RoleID) bool { return u.holds(role, u.asked) }
	}
	return u.holdsThen
}

// run is a sequence of steps whose states can be looked up at any moment.
type run struct {
	*Model
	steps   []step
	movers  []*mover
	moverOf map[policy.UserID]*mover
	idle    []idleAdmin // by rule
	// These are made on demand.
	readers  [][]moment // by role
	byEffect *system.RuleIndex
}

type idleAdmin struct {
	user         policy.UserID
	known, found bool
}

func newRun(m *Model) *run {
	return &run{Model: m, moverOf: map[policy.UserID]*mover{}, idle: make([]idleAdmin, len(m.Policy.Rules))}
}

func (r *run) end() moment { return moment(len(r.steps)) }

func (r *run) rule(at moment) *policy.Rule { return &r.Policy.Rules[r.steps[at].rule] }

// record takes in the moves that change a role, up to the first goal state. It reports whether there is one.
func (r *run) record(moves []logic.Move) bool {
	goalReads := make([]bool, len(r.Policy.Roles))
	r.rolesIn(r.Property.Goal(), func(role policy.RoleID) {
		if goalReads[role] {
			return
		}
		for _, senior := range r.Meaning.Seniors(role) {
			goalReads[senior] = true
		}
	})
	r.steps = make([]step, 0, len(moves))
	for _, move := range moves {
		if move.Rule == logic.NoOrigin {
			continue
		}
		u, rule := r.mover(move.User), &r.Policy.Rules[move.Rule]
		flips := u.flipsOf(rule.Target)
		if holds := u.start[rule.Target] != (len(flips)%2 == 1); holds == (rule.Action == policy.Assign) {
			continue
		}
		r.pin(u, rule.Pre, r.end())
		u.setFlips(rule.Target, append(flips, r.end()))
		r.steps = append(r.steps, step{rule: move.Rule, mover: u, neededAt: never})
		if goalReads[rule.Target] && r.isGoal(u) {
			r.finish(u)
			return true
		}
	}
	return false
}

func (r *run) finish(witness *mover) {
	if r.Property.Alone {
		r.movers = []*mover{witness}
		for at := range r.steps {
			r.steps[at].dropped = r.steps[at].mover != witness
		}
	}
	if len(r.movers) == 1 {
		r.pin(witness, r.Property.Goal(), r.end())
	}
}

// pin notes, for each role that c cannot do without, the step that last changed it.
func (r *run) pin(u *mover, c policy.Condition, at moment) {
	switch {
	case c.Op == policy.OpAnd && !c.Negated:
		for _, arg := range c.Args {
			r.pin(u, arg, at)
		}
	case c.Op == policy.OpDirect || c.Op == policy.OpMember && len(r.Meaning.ImmediateSeniors(c.Role())) == 0:
		if flips := u.flipsOf(c.Role()); len(flips) > 0 {
			r.steps[flips[len(flips)-1]].neededAt = at
		}
	}
}

func (r *run) mover(id policy.UserID) *mover {
	u := r.moverOf[id]
	if u != nil {
		return u
	}
	u = &mover{id: id, start: make([]bool, len(r.Policy.Roles)), slot: make([]int32, len(r.Policy.Roles))}
	var roles []policy.RoleID
	if int(id) < len(r.Policy.Users) {
		roles = r.Policy.Users[id].Roles
	} else {
		roles = r.Policy.Newcomers[NewcomerKind(r.Policy, id)].Roles
	}
	for _, role := range roles {
		u.start[role] = true
	}
	r.moverOf[id], r.movers = u, append(r.movers, u)
	return u
}

// rolesIn visits the roles that c tests. It also depends on their seniors.
func (r *run) rolesIn(c policy.Condition, visit func(policy.RoleID)) {
	c.Atoms(func(atom policy.Condition) {
		if atom.Op != policy.OpPermission {
			visit(atom.Role())
			return
		}
		for _, role := range r.Policy.Permissions[atom.Permission()].Roles {
			visit(role)
		}
	})
}

func (r *run) isGoal(u *mover) bool {
	concerned := r.Property.Concerns(u.id)
	if int(u.id) >= len(r.Policy.Users) {
		concerned = r.Property.ConcernsNewcomers(NewcomerKind(r.Policy, u.id))
	}
	return concerned && r.Meaning.Meets(u.holding(r.end()), r.Property.Goal())
}

func (r *run) isGoalAtStart(c *logic.Class) bool {
	return (r.Property.ConcernsEverybody() || c.Has(SubjectVar.Pos())) && r.meetsAtStart(c, r.Property.Goal())
}

func (r *run) meetsAtStart(c *logic.Class, condition policy.Condition) bool {
	return r.Meaning.Meets(func(role policy.RoleID) bool { return c.Has(RoleVar(role).Pos()) }, condition)
}

func (r *run) witness() (policy.UserID, bool) {
	if i := slices.IndexFunc(r.movers, r.isGoal); i >= 0 {
		return r.movers[i].id, true
	}
	return 0, false
}

// bystander finds a user who never moves, in a class that passes the test. A declared user comes before a newcomer.
func (r *run) bystander(test func(*logic.Class) bool) (u policy.UserID, found bool) {
	for i := range r.Classes {
		class := &r.Classes[i]
		if !test(class) {
			continue
		}
		nth := 0
		for nth < class.Size() && r.moverOf[class.User(nth)] != nil {
			nth++
		}
		if nth < len(class.Users) {
			return class.Users[nth], true
		}
		if nth < class.Size() && !found {
			u, found = class.User(nth), true
		}
	}
	return u, found
}

// idleAdmin finds a bystander who may apply the rule, so that no step has to prepare one.
func (r *run) idleAdmin(id policy.RuleID) idleAdmin {
	admin := r.idle[id]
	if !admin.known && !r.Property.Alone {
		admin.known = true
		admin.user, admin.found = r.bystander(func(c *logic.Class) bool {
			return c.Has(TrustedVar.Neg()) && r.meetsAtStart(c, r.Policy.Rules[id].Admin)
		})
		r.idle[id] = admin
	}
	return admin
}

func (r *run) admin(id policy.RuleID, at moment) (policy.UserID, bool) {
	if idle := r.idleAdmin(id); idle.found {
		return idle.user, true
	}
	for _, u := range r.movers {
		trusted := int(u.id) < len(r.Policy.Users) && r.Policy.Users[u.id].Trusted
		if !trusted && r.Meaning.Meets(u.holding(at), r.Policy.Rules[id].Admin) {
			return u.id, true
		}
	}
	return 0, false
}
