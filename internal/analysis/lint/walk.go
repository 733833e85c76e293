package lint

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// patience is how many runs in a row may meet no new probe before a walk ends.
type patience int

const (
	brief    patience = 2
	thorough patience = 24
)

const (
	maxMovers = 3 // users who change in one run
	maxSweeps = 24
)

// walker makes random runs in which a few users change and the others stay as they start.
type walker struct {
	*rand.Rand
	system     *logic.System
	sensors    []sensor
	admins     []administrators
	ruleAdmins []int // by rule, an index into admins
	adminsOf   map[string]int
	movers     []mover
}

type mover struct {
	class logic.ClassID
	state system.LitSet
}

// administrators is an administrator condition, with enough of the classes that meet it at the start to outlast the movers.
type administrators struct {
	condition logic.Conjunction
	classes   []logic.ClassID
}

// walk marks the probes that it meets. It is seeded, so it meets the same ones every time.
func walk(ctx context.Context, s *logic.System, sensors []sensor, limit patience) {
	if len(s.Classes) == 0 {
		return
	}
	w := &walker{Rand: rand.New(rand.NewPCG(1, 1)), system: s, sensors: sensors, adminsOf: map[string]int{}}
	for i := range s.Rules {
		w.ruleAdmins = append(w.ruleAdmins, w.intern(s.Rules[i].Admin))
	}
	for i := range sensors {
		sensors[i].admins = w.intern(sensors[i].Admin)
	}
	for idle := patience(0); idle < limit && len(w.sensors) > 0 && ctx.Err() == nil; idle++ {
		open := len(w.sensors)
		w.run()
		if w.sensors = slices.DeleteFunc(w.sensors, func(s sensor) bool { return s.probe.met }); len(w.sensors) < open {
			idle = 0
		}
	}
}

func (w *walker) intern(condition logic.Conjunction) int {
	key := string(system.AppendKey(nil, condition))
	n, known := w.adminsOf[key]
	if !known {
		a := administrators{condition: condition}
		for id := 0; id < len(w.system.Classes) && len(a.classes) <= maxMovers; id++ {
			if w.system.Classes[id].Satisfies(condition) {
				a.classes = append(a.classes, logic.ClassID(id))
			}
		}
		n, w.adminsOf[key], w.admins = len(w.admins), len(w.admins), append(w.admins, a)
	}
	return n
}

// hasSpare reports whether a user of the class is not among the movers.
func (w *walker) hasSpare(class logic.ClassID) bool {
	left := w.system.Classes[class].Size()
	for _, m := range w.movers {
		if m.class == class {
			left--
		}
	}
	return left > 0
}

func (w *walker) available(admins int) bool {
	a := &w.admins[admins]
	return slices.ContainsFunc(a.classes, w.hasSpare) || slices.ContainsFunc(w.movers, func(m mover) bool { return m.state.HasAll(a.condition) })
}

func (w *walker) run() {
	w.movers = w.movers[:0]
	for range maxMovers {
		if class := logic.ClassID(w.IntN(len(w.system.Classes))); w.hasSpare(class) {
			w.movers = append(w.movers, mover{class, system.Start(w.system, &w.system.Classes[class])})
		}
	}
	// Runs differ in how readily they give and take, so that both full and sparse sets of roles turn up.
	giving, taking := w.Float32(), w.Float32()
	giving, taking = giving*giving, taking*taking
	for range 1 + w.IntN(maxSweeps) {
		for _, m := range w.movers {
			w.sense(m.state)
			w.sweep(m.state, giving, taking)
		}
	}
}

func (w *walker) sense(state system.LitSet) {
	for i := range w.sensors {
		if s := &w.sensors[i]; state.HasAll(s.User) && w.available(s.admins) {
			s.probe.meet()
		}
	}
}

// sweep offers one user each rule once, from a random place on.
func (w *walker) sweep(state system.LitSet, giving, taking float32) {
	rules := w.system.Rules
	first := w.IntN(len(rules) + 1)
	for n := range rules {
		id := first + n
		if id >= len(rules) {
			id -= len(rules)
		}
		rule, chance := &rules[id], giving
		if rule.Effect.Negative() {
			chance = taking
		}
		if !state.Has(rule.Effect) && state.HasAll(rule.Pre) && w.Float32() < chance && w.available(w.ruleAdmins[id]) {
			system.Set(state, rule.Effect)
		}
	}
}
