package guided

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// userIndex is the position of a user in a state.
type userIndex int32

// fact is a literal of one user or, past those, a condition that somebody meets: an administrator's, or the goal.
type fact int32

// opposite is for a fact that is a literal.
func (f fact) opposite() fact { return f ^ 1 }

type factSet = bitset.Set[fact]

type opID int32

const noOp opID = -1

// op is a step by one user, or an inference: that the user meets a condition, or could set a helper.
type op struct {
	rule        logic.RuleID // NoRule for a condition
	user        userIndex
	effect      fact
	first, end  int32 // its needs, which leave out what can be had at any time
	conjunction logic.Conjunction
}

// task is a system grounded for a fixed number of users. Helpers are no part of
// a state: they are inferred, set just for the step that needs them, and cleared again.
type task struct {
	system   *logic.System
	free     system.FreeRules
	clearing []logic.RuleID // by variable; NoRule unless it is a helper
	users    userIndex
	stride   fact // between users; a multiple of 64, so that a user's literals are whole words
	width    int  // of a state, in words
	goal     fact // the last fact
	ops      []op
	needs    []fact
	// ops[:inferences] are the inferences, in the order of their effects.
	inferences opID

	readerStart []int32
	readers     []opID

	stepper
}

// newTask grounds s. given says which administrator conditions are met by users outside the task.
func newTask(s *logic.System, users userIndex, given func(logic.Conjunction) bool) *task {
	words := bitset.Words(s.Lits())
	t := &task{system: s, free: system.NewFreeRules(s), users: users, stride: fact(64 * words), width: words * int(users)}
	t.settled = map[fact]opID{}
	admins, firstAdmin := system.NewAdmins(s), t.stride*fact(users)
	t.goal = firstAdmin + fact(len(admins.Conditions))
	t.ops = make([]op, 0, int(users)*(len(s.Rules)+len(s.Goals)+len(admins.Conditions)))
	isGiven := make([]bool, len(admins.Conditions))
	for id, condition := range admins.Conditions {
		if isGiven[id] = given(condition); !isGiven[id] {
			t.leaveToSearch(condition)
		}
	}
	t.addHelpers()
	for id, condition := range admins.Conditions {
		if !isGiven[id] {
			t.addCondition(firstAdmin+fact(id), condition)
		}
	}
	for _, goal := range s.Goals {
		t.addCondition(t.goal, goal)
	}
	t.inferences = opID(len(t.ops))
	for user := range users {
		for id, rule := range s.Live() {
			if t.free.Has(rule.Effect) || rule.Origin == logic.NoOrigin {
				continue
			}
			var admin []fact
			if condition := admins.Of[id]; condition != system.NoAdmin && !isGiven[condition] {
				admin = []fact{firstAdmin + fact(condition)}
			}
			t.add(op{rule: id, user: user, effect: t.fact(user, rule.Effect), conjunction: rule.Pre}, admin)
		}
	}
	t.indexReaders()
	return t
}

// leaveToSearch makes no literal of c free. Which alternative of a helper to make
// true, and whom to make an administrator, are choices that may matter later.
func (t *task) leaveToSearch(c logic.Conjunction) {
	for _, l := range c {
		t.free[l] = system.NoRule
	}
}

func (t *task) addHelpers() {
	t.clearing = slices.Repeat([]logic.RuleID{system.NoRule}, t.system.Vars)
	var setting []logic.RuleID
	for id, rule := range t.system.Live() {
		switch {
		case rule.Origin != logic.NoOrigin:
		case rule.Effect.Negative():
			t.clearing[rule.Effect.Var()] = id
		default:
			setting, t.free[rule.Effect] = append(setting, id), system.NoRule
			t.leaveToSearch(rule.Pre)
		}
	}
	slices.SortStableFunc(setting, func(a, b logic.RuleID) int { return int(t.system.Rules[a].Effect - t.system.Rules[b].Effect) })
	for user := range t.users {
		for _, id := range setting {
			rule := &t.system.Rules[id]
			t.add(op{rule: id, user: user, effect: t.fact(user, rule.Effect), conjunction: rule.Pre}, nil)
		}
	}
}

func (t *task) isHelper(l logic.Lit) bool { return t.clearing[l.Var()] != system.NoRule }

func (t *task) addCondition(f fact, condition logic.Conjunction) {
	for user := range t.users {
		t.add(op{rule: system.NoRule, user: user, effect: f, conjunction: condition}, nil)
	}
}

func (t *task) fact(user userIndex, l logic.Lit) fact { return t.stride*fact(user) + fact(l) }

func (t *task) facts() int { return int(t.goal) + 1 }

func (t *task) isLiteral(f fact) bool { return int(f) < 64*t.width }

func (t *task) add(o op, admin []fact) {
	o.first = int32(len(t.needs))
	for _, l := range o.conjunction {
		if !t.free.Has(l) && (!l.Negative() || !t.isHelper(l)) {
			t.needs = append(t.needs, t.fact(o.user, l))
		}
	}
	t.needs = append(t.needs, admin...)
	o.end = int32(len(t.needs))
	t.ops = append(t.ops, o)
}

func (t *task) preconditions(id opID) []fact { return t.needs[t.ops[id].first:t.ops[id].end] }

func (t *task) readersOf(f fact) []opID { return t.readers[t.readerStart[f]:t.readerStart[f+1]] }

func (t *task) indexReaders() {
	t.readerStart, t.readers = make([]int32, t.facts()+2), make([]opID, len(t.needs))
	for _, f := range t.needs {
		t.readerStart[f+2]++
	}
	for i := 1; i < len(t.readerStart); i++ {
		t.readerStart[i] += t.readerStart[i-1]
	}
	for id := range opID(len(t.ops)) {
		for _, f := range t.preconditions(id) {
			t.readers[t.readerStart[f+1]] = id
			t.readerStart[f+1]++
		}
	}
}

// stateOf is one user's part of a state.
func (t *task) stateOf(state factSet, user userIndex) system.LitSet {
	words := int(t.stride / 64)
	return system.LitSet(state[int(user)*words:][:words])
}

// sortUsers puts the users of a state in order, as a symmetry reduction. instance, if not nil, moves with them.
func (t *task) sortUsers(state factSet, instance system.Instance) {
	for next := userIndex(1); next < t.users; next++ {
		for at := next; at > 0 && slices.Compare(t.stateOf(state, at-1), t.stateOf(state, at)) > 0; at-- {
			left, right := t.stateOf(state, at-1), t.stateOf(state, at)
			for i := range left {
				left[i], right[i] = right[i], left[i]
			}
			if instance != nil {
				instance[at-1], instance[at] = instance[at], instance[at-1]
			}
		}
	}
}
