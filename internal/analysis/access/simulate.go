package access

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

const (
	walksPerFind             = 12 // that may be spent for each one that reaches a new goal
	maxFailures              = 6  // of plans in a row
	planWork     method.Work = 1_000_000
	maxSweeps                = 4
	maxRunLength             = 4096
)

// prepare makes what simulation needs, and reports whether there is anything to find.
func (s *Survey) prepare() bool {
	if !slices.ContainsFunc(s.Classes, (*Class).hasPending) {
		return false
	}
	if s.walker == nil {
		s.walker, s.watchers = probing.NewWalker(s.Compiled, s.relevant.Rules.Has), make([][]GoalID, s.Lits())
		for _, g := range s.goals {
			s.Support(func(l logic.Lit) {
				if watchers := s.watchers[l]; len(watchers) == 0 || watchers[len(watchers)-1] != g {
					s.watchers[l] = append(watchers, g)
				}
			}, s.Terms[g]...)
		}
	}
	return true
}

// observe records those of the goals that the class's user meets in a state.
func (s *Survey) observe(c *Class, state system.LitSet, goals []GoalID, steps []logic.Step) {
	now := s.Valuation(state)
	for _, g := range goals {
		if c.isPending(g) && slices.ContainsFunc(s.Terms[g], now.Satisfies) {
			s.reach(c, g, steps)
		}
	}
}

// checkStart records the goals that each class meets before any step.
func (s *Survey) checkStart(ctx context.Context) {
	for _, c := range withPending(s.Classes) {
		if ctx.Err() == nil {
			s.observe(c, system.Start(&s.System, s.ClassOf(c.user)), s.goals, nil)
		}
	}
}

// begin starts a run for the class, in which the others have taken the steps that appoint administrators.
// The walker then records each goal that the class's user reaches.
func (s *Survey) begin(c *Class, staffed bool) probing.Mover {
	s.walker.Restart()
	s.walker.OnStep = func(mover probing.Mover, effect logic.Lit) {
		if mover.User == c.user {
			s.observe(c, mover.State, s.watchers[effect], slices.Clip(s.walker.Steps))
		}
	}
	for _, step := range s.staffing {
		if staffed && step.User != c.user {
			s.walker.Achieve(step.User, s.Rules[step.Rule].Effect)
		}
	}
	return s.walker.Mover(c.user)
}

// walk makes random runs for the classes, each after a start of its own, for as long as that pays.
func (s *Survey) walk(ctx context.Context, classes []*Class, credit int, start func(*Class)) {
	for classes = withPending(classes); credit > 0 && len(classes) > 0; classes = withPending(classes) {
		for _, c := range classes {
			if credit <= 0 || ctx.Err() != nil {
				return
			}
			before := c.Reached.Count()
			start(c)
			s.walker.Walk([]probing.Mover{s.walker.Mover(c.user)}, maxSweeps, func(probing.Mover) bool { return c.hasPending() && len(s.walker.Steps) < maxRunLength })
			if credit--; c.Reached.Count() > before {
				credit = min(credit+walksPerFind, 2*walksPerFind)
			}
		}
	}
}

// simulate walks from the start, with administrators appointed.
func (s *Survey) simulate(ctx context.Context) {
	if s.prepare() {
		s.staff(ctx)
		s.walk(ctx, s.Classes, 2*walksPerFind, func(c *Class) { s.begin(c, true) })
	}
}

// search plans for each class what the random runs have missed, and walks on from the end of each plan.
func (s *Survey) search(ctx context.Context) {
	failures := 0
	for _, c := range withPending(s.Classes) {
		for s.borrow(ctx, c); c.hasPending() && failures < maxFailures && ctx.Err() == nil; failures = 0 {
			var terms []logic.Conjunction
			for g := range s.pending(c).All() {
				terms = append(terms, s.Terms[g]...)
			}
			before := c.Reached.Count()
			plan := s.plan(ctx, s.begin(c, true), terms)
			s.walk(ctx, []*Class{c}, min(1, len(plan.Steps)), func(*Class) { s.take(plan.Steps, c.user) })
			if c.Reached.Count() == before {
				if plan.Verdict != policy.Unreachable { // which costs little to find out
					failures++
				}
				break
			}
		}
	}
}

// loan is a run by which another class has reached a goal.
type loan struct {
	steps   []logic.Step
	user    policy.UserID
	trimmed bool // to the user's own steps that the goal needs
}

// maxLoans is how many runs are kept for each goal.
const maxLoans = 6

// borrow tries on a class the runs by which others have reached its pending goals. Later goals tend to need the earlier, and so go first.
func (s *Survey) borrow(ctx context.Context, c *Class) {
	for _, g := range slices.Backward(slices.Collect(s.pending(c).All())) {
		for i := 0; i < len(s.loans[g]) && c.isPending(g) && ctx.Err() == nil; i++ {
			l := &s.loans[g][i]
			if !l.trimmed {
				l.steps, l.trimmed = slices.DeleteFunc(s.trim(l.steps, l.user, s.Terms[g]...), func(step logic.Step) bool { return step.User != l.user }), true
			}
			s.begin(c, true)
			s.borrowing = true
			s.take(l.steps, c.user)
			s.borrowing = false
		}
	}
}

// plan searches for steps by which a user comes to satisfy one of the terms, while the others stay as the walker has them.
func (s *Survey) plan(ctx context.Context, mover probing.Mover, terms []logic.Conjunction) method.Answer {
	alone := &logic.System{Vars: s.Vars, Rules: slices.Clone(s.Rules), Classes: []logic.Class{system.ClassOf(mover.Mover)}, Goals: terms}
	helped := map[system.AdminID]bool{}
	for id := range s.relevant.Rules.All() {
		admin := s.Admins.Of[id]
		if _, asked := helped[admin]; !asked {
			helped[admin] = admin == system.NoAdmin || s.walker.HasOtherAdmin(admin, mover.User)
		}
		if helped[admin] {
			alone.Rules[id].Admin = nil
		}
	}
	possible := invariant.Possible(alone)
	if !slices.ContainsFunc(terms, func(term logic.Conjunction) bool { return possible.HasAll(term) }) {
		return method.Answer{Verdict: policy.Unreachable}
	}
	answer, err := method.Within(method.NewMeter(ctx), planWork, func(meter *method.Meter) (method.Answer, error) { return auto.Plan(meter, alone) })
	if err != nil {
		return method.Answer{}
	}
	return answer
}

// take has the walker make the changes of some steps to a user, as far as it can. Where a part of a precondition fails, it tries to mend that first.
func (s *Survey) take(steps []logic.Step, u policy.UserID) {
	for _, step := range steps {
		rule := &s.Rules[step.Rule]
		if rule.Origin == logic.NoOrigin {
			continue
		}
		if s.walker.Achieve(u, rule.Effect); !s.walker.Mover(u).State.Has(rule.Effect) {
			for _, l := range rule.Pre {
				if !s.IsHelper(l) {
					s.walker.Achieve(u, l)
				}
			}
			s.walker.Achieve(u, rule.Effect)
		}
	}
}
