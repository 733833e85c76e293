// Package export writes a policy for other tools: a circuit for hardware model checkers, a formula for SAT solvers, and a drawing for Graphviz.
package export

import (
	"bufio"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/reduce"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// maxCells bounds the latches, and likewise the literals tested of every user, far above what a checker can handle.
const maxCells = 1 << 22

// WriteAIGER writes a binary AIGER circuit whose one output can become 1 exactly when the model's goal can be reached.
//
// There is a latch for each user and each variable that can change, and it is 1 when the value differs from the first.
// In each cycle the inputs pick a user and a variable, which flips if some rule allows that.
func WriteAIGER(w io.Writer, m *translate.Model) error {
	e, err := newEncoder(m)
	if err != nil {
		return err
	}
	output := e.encode()
	out := bufio.NewWriter(w)
	e.write(out, output)
	for u, someone := range e.people {
		for i, v := range e.changing {
			fmt.Fprintf(out, "l%d %s/%s\n", u*len(e.changing)+i, someone.name(m.Policy), latchName(varName(m, e.system.Parent[v])))
		}
	}
	fmt.Fprintf(out, "o0 goal\nc\nThe output is the goal of %s. A latch is 1 when it differs from the initial state.\n", policy.Quote(m.Property.Name))
	return out.Flush()
}

// person is one copy of a class.
type person struct {
	class *logic.Class
	id    policy.UserID
}

func (p person) name(in *policy.Policy) string {
	if int(p.id) < len(in.Users) {
		return policy.Quote(in.Users[p.id].Name)
	}
	return fmt.Sprintf("newcomer#%d", int(p.id)-len(in.Users)+1)
}

func varName(m *translate.Model, v logic.Var) string {
	if role, isRole := m.Role(v); isRole {
		return policy.Quote(m.Policy.Roles[role])
	}
	return fmt.Sprintf("helper#%d", v-m.FirstHelper())
}

// latchName quotes a name that could be another's with one of the endings that ABC appends, since it refuses a name that is taken.
func latchName(name string) string {
	if strings.HasSuffix(name, "_in") || strings.HasSuffix(name, "L") {
		return strconv.Quote(name)
	}
	return name
}

type encoder struct {
	*circuit
	system   *reduce.Reduced
	admins   system.Admins
	people   []person
	changing []logic.Var
	slot     map[logic.Var]int // in changing
}

func newEncoder(m *translate.Model) (*encoder, error) {
	s := reduce.Reduce(&m.System)
	e := &encoder{system: s, admins: system.NewAdmins(&s.System), slot: map[logic.Var]int{}}
	effects := system.Effects(&s.System)
	for v := range logic.Var(s.Vars) {
		if effects.Has(v.Pos()) || effects.Has(v.Neg()) {
			e.slot[v], e.changing = len(e.changing), append(e.changing, v)
		}
	}
	for i := range s.Classes {
		class := &s.Classes[i]
		for n := range min(class.Size(), e.copiesNeeded(class, effects)) {
			e.people = append(e.people, person{class, class.User(n)})
		}
	}
	if len(e.people)*e.cellsEach() > maxCells {
		return nil, fmt.Errorf("the policy is too large for that form: it needs %d users, with %d roles that change", len(e.people), len(e.changing))
	}
	return e, nil
}

// copiesNeeded is one for each administrator condition that the class might satisfy, and one for the goal.
// More never help: a copy can follow the first of its class to satisfy a condition, and then stay there for good.
func (e *encoder) copiesNeeded(class *logic.Class, effects system.LitSet) int {
	maySatisfy := func(conjunction logic.Conjunction) bool {
		return !slices.ContainsFunc(conjunction, func(l logic.Lit) bool { return !class.Has(l) && !effects.Has(l) })
	}
	copies := 0
	if slices.ContainsFunc(e.system.Goals, maySatisfy) {
		copies++
	}
	for _, condition := range e.admins.Conditions {
		if copies < class.Size() && maySatisfy(condition) {
			copies++
		}
	}
	return copies
}

func (e *encoder) cellsEach() int {
	cells := e.system.Vars
	for _, conjunction := range slices.Concat(e.admins.Conditions, e.system.Goals) {
		cells += len(conjunction)
	}
	return cells
}

func (e *encoder) encode() (goal wire) {
	// Each field has a value that picks nothing. ABC wants a latch even where nothing can change.
	userBits, varBits := bits.Len(uint(len(e.people))), max(1, bits.Len(uint(len(e.changing))))
	e.circuit = newCircuit(userBits+varBits, max(1, len(e.people)*len(e.changing)))
	picked := make([]wire, len(e.people))
	for u := range e.people {
		picked[u] = e.equals(0, userBits, u)
	}
	allowed := e.allowed(picked)
	for i := range e.changing {
		flips := e.and(e.equals(userBits, varBits, i), allowed[i])
		for u := range e.people {
			cell := u*len(e.changing) + i
			e.next[cell] = e.xor(e.latch(cell), e.and(picked[u], flips))
		}
	}
	for _, conjunction := range e.system.Goals {
		goal = e.or(goal, e.somebodySatisfies(conjunction))
	}
	return goal
}

// allowed says, for each changing variable, whether some rule flips it for the picked user.
// That user's state is selected first, so each rule is built once however many users there are.
func (e *encoder) allowed(picked []wire) []wire {
	state := make([]wire, e.system.Vars)
	for v := range logic.Var(e.system.Vars) {
		for u := range e.people {
			state[v] = e.or(state[v], e.and(picked[u], e.has(u, v.Pos())))
		}
	}
	holds := func(l logic.Lit) wire { return state[l.Var()].invertedIf(l.Negative()) }
	present := make([]wire, len(e.admins.Conditions))
	for i, condition := range e.admins.Conditions {
		present[i] = e.somebodySatisfies(condition)
	}
	allowed := make([]wire, len(e.changing))
	for id, rule := range e.system.Live() {
		fires := holds(rule.Effect.Not())
		for _, l := range rule.Pre {
			fires = e.and(fires, holds(l))
		}
		if admin := e.admins.Of[id]; admin != system.NoAdmin {
			fires = e.and(fires, present[admin])
		}
		slot := e.slot[rule.Effect.Var()]
		allowed[slot] = e.or(allowed[slot], fires)
	}
	return allowed
}

func (e *encoder) somebodySatisfies(conjunction logic.Conjunction) wire {
	somebody := low
	for u := range e.people {
		satisfies := high
		for _, l := range conjunction {
			satisfies = e.and(satisfies, e.has(u, l))
		}
		somebody = e.or(somebody, satisfies)
	}
	return somebody
}

func (e *encoder) has(u int, l logic.Lit) wire {
	differs := low
	if slot, changes := e.slot[l.Var()]; changes {
		differs = e.latch(u*len(e.changing) + slot)
	}
	return differs.invertedIf(e.people[u].class.Has(l))
}
