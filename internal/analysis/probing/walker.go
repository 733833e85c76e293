package probing

import (
	"math/rand/v2"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Walker simulates runs in which a few users change and the others stay as they start.
// It is seeded, so the same calls give the same runs.
type Walker struct {
	*Model
	Random *rand.Rand
	Movers []Mover      // the users who may have changed, in order of appearance
	Steps  []logic.Step // the run so far, with no step for a helper. Later steps never overwrite these
	// OnStep, if set, is called after each step.
	OnStep func(Mover, logic.Lit)

	rules    []logic.RuleID    // those that a walk tries
	eligible [][]logic.ClassID // by AdminID: the classes that satisfy the condition at the start; nil until asked for
}

// Mover is a user with a state of their own, in which every helper is clear.
type Mover struct {
	system.Mover
	class logic.ClassID
}

// NewWalker is at the initial state. Its walks use only the rules for which keep is true.
func NewWalker(m *Model, keep func(logic.RuleID) bool) *Walker {
	w := &Walker{Model: m, Random: rand.New(rand.NewPCG(1, 1)), eligible: make([][]logic.ClassID, len(m.Admins.Conditions))}
	for id, rule := range m.Live() {
		if rule.Origin != logic.NoOrigin && keep(id) {
			w.rules = append(w.rules, id)
		}
	}
	return w
}

// Restart goes back to the initial state.
func (w *Walker) Restart() { w.Movers, w.Steps = w.Movers[:0], nil }

// Mover is the mover for a user, who becomes one if they were not.
func (w *Walker) Mover(u policy.UserID) Mover {
	if i := slices.IndexFunc(w.Movers, func(m Mover) bool { return m.User == u }); i >= 0 {
		return w.Movers[i]
	}
	w.Movers = append(w.Movers, w.AtStart(u))
	return w.Movers[len(w.Movers)-1]
}

// AtStart is a user in their first state, which is no part of the run.
func (w *Walker) AtStart(u policy.UserID) Mover {
	return Mover{system.Mover{User: u, State: system.Start(&w.System, w.ClassOf(u))}, w.classID(u)}
}

// NewMover makes a mover of a user of the class who is not yet one, if there is any.
func (w *Walker) NewMover(class logic.ClassID) (Mover, bool) {
	for nth := 0; w.hasUnmoved(class); nth++ {
		if u := w.Classes[class].User(nth); !slices.ContainsFunc(w.Movers, func(m Mover) bool { return m.User == u }) {
			return w.Mover(u), true
		}
	}
	return Mover{}, false
}

func (w *Walker) hasUnmoved(class logic.ClassID) bool { return w.unmoved(class) > 0 }

func (w *Walker) unmoved(class logic.ClassID) int {
	left := w.Classes[class].Size()
	for i := range w.Movers {
		if w.Movers[i].class == class {
			left--
		}
	}
	return left
}

// HasAdmin reports whether somebody now satisfies an administrator condition.
func (w *Walker) HasAdmin(id system.AdminID) bool {
	return id == system.NoAdmin || slices.ContainsFunc(w.eligibleAtStart(id), w.hasUnmoved) ||
		slices.ContainsFunc(w.Movers, func(m Mover) bool { return w.Valuation(m.State).Satisfies(w.Admins.Conditions[id]) })
}

// HasOtherAdmin reports whether somebody besides a user now satisfies an administrator condition.
func (w *Walker) HasOtherAdmin(id system.AdminID, u policy.UserID) bool {
	hasOther := func(class logic.ClassID) bool {
		if class == w.classID(u) && !slices.ContainsFunc(w.Movers, func(m Mover) bool { return m.User == u }) {
			return w.unmoved(class) > 1
		}
		return w.hasUnmoved(class)
	}
	return slices.ContainsFunc(w.eligibleAtStart(id), hasOther) ||
		slices.ContainsFunc(w.Movers, func(m Mover) bool { return m.User != u && w.Satisfies(m.State, w.Admins.Conditions[id]) })
}

func (w *Walker) eligibleAtStart(id system.AdminID) []logic.ClassID {
	if w.eligible[id] == nil {
		w.eligible[id] = []logic.ClassID{}
		condition := w.Admins.Conditions[id]
		hasHelper := slices.ContainsFunc(condition, w.IsHelper)
		for i := range w.Classes {
			if class := &w.Classes[i]; class.Satisfies(condition) || hasHelper && w.Valuation(system.Start(&w.System, class)).Satisfies(condition) {
				w.eligible[id] = append(w.eligible[id], logic.ClassID(i))
			}
		}
	}
	return w.eligible[id]
}

// Observe calls satisfied with the probe of each disjunct that now holds with the mover as its user.
func (w *Walker) Observe(mover Mover, disjuncts []Disjunct, satisfied func(probe int)) {
	for i := range disjuncts {
		if d := &disjuncts[i]; w.Satisfies(mover.State, d.User) && w.HasAdmin(d.Admin) {
			satisfied(d.Probe)
		}
	}
}

// administer takes a step whose precondition holds, if it has an administrator.
func (w *Walker) administer(id logic.RuleID, mover Mover) {
	if !w.HasAdmin(w.Admins.Of[id]) {
		return
	}
	system.Set(mover.State, w.Rules[id].Effect)
	if w.Steps = append(w.Steps, logic.Step{Rule: id, User: mover.User}); w.OnStep != nil {
		w.OnStep(mover, w.Rules[id].Effect)
	}
}

// Achieve makes a literal true of a user by the first enabled rule that does so, if there is one.
func (w *Walker) Achieve(u policy.UserID, effect logic.Lit) {
	mover := w.Mover(u)
	for _, id := range w.ByEffect.Of(effect) {
		if !mover.State.Has(effect) && w.Valuation(mover.State).Satisfies(w.Rules[id].Pre) {
			w.administer(id, mover)
		}
	}
}

// Walk makes a random number of sweeps over the rules for each of the movers in turn, and asks proceed before each.
// Walks differ in how readily they assign and revoke, so that both full and sparse sets of roles turn up.
func (w *Walker) Walk(movers []Mover, maxSweeps int, proceed func(Mover) bool) {
	assign, revoke := w.Random.Float32(), w.Random.Float32()
	revoke *= revoke
	for range 1 + w.Random.IntN(maxSweeps) {
		for _, mover := range movers {
			if !proceed(mover) {
				return
			}
			first := w.Random.IntN(len(w.rules) + 1)
			w.sweep(mover, w.rules[first:], assign, revoke)
			w.sweep(mover, w.rules[:first], assign, revoke)
		}
	}
}

// sweep applies each enabled rule with the probability for its action.
func (w *Walker) sweep(mover Mover, rules []logic.RuleID, assign, revoke float32) {
	for _, id := range rules {
		rule, probability := &w.Rules[id], assign
		if w.plainlyFails(mover.State, rule.Pre) || mover.State.Has(rule.Effect) {
			continue
		}
		if rule.Effect.Negative() {
			probability = revoke
		}
		if w.Valuation(mover.State).Satisfies(rule.Pre) && w.Random.Float32() < probability {
			w.administer(id, mover)
		}
	}
}
