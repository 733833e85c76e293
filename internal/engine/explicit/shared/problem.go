package shared

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// conditionSet is a set of administrator conditions.
type conditionSet = bitset.Set[system.AdminID]

// problem is a reduced question as bit masks. The workers of a search share it, and only read it.
type problem struct {
	*layout
	reduced    *reduced
	goals      []states.Mask
	conditions []states.Mask
	sides      [parties]side

	groups []group
	// When newcomers is not nil, it stands for the users of the unbounded classes, who are in no group.
	newcomers      *saturations
	unbounded      []logic.ClassID // one for each initial profile
	unboundedCould conditionSet    // every condition that they could meet

	roots []logic.ClassID // the classes that supply a target
	// cutoff is the number of conditions that the others could ever meet. A shortest run uses no more of them than that.
	cutoff  int
	initial *initialCounts // nil unless dynamic-users can cut anything
}

// side has the steps of one party.
type side struct {
	visible, invisible  []*step
	byEffect            []*step // by literal
	wantTrue, wantFalse entry
}

// step gathers the rules that have one effect.
type step struct {
	effect       logic.Lit
	bit          bit
	guards       []guard
	needsClosure bool  // it may enable an invisible step
	clears       []bit // the helpers that it could falsify

	delayed bool // it is a revocation that is taken only for one of uses
	uses    []use
}

// guard is the conditions of one rule.
type guard struct {
	pre    states.Mask
	admin  system.AdminID
	origin policy.RuleID
}

func (s *step) isDone(e entry) bool { return e.Has(s.bit) != s.effect.Negative() }

func (s *step) take(e entry) {
	flip(e, s.bit)
	for _, helper := range s.clears {
		e.Remove(helper)
	}
}

func (g *guard) isOpen(e entry, met conditionSet) bool {
	return g.pre.Matches(e) && (g.admin == system.NoAdmin || met.Has(g.admin))
}

// enabled is a rule that takes the step for e, or nil.
func (s *step) enabled(e entry, met conditionSet) *guard {
	if s.isDone(e) {
		return nil
	}
	for i := range s.guards {
		if s.guards[i].isOpen(e, met) {
			return &s.guards[i]
		}
	}
	return nil
}

func newProblem(ctx context.Context, reduced *reduced, l *layout, saturate bool) (*problem, error) {
	p := &problem{layout: l, reduced: reduced}
	conditions, admins := reduced.admins()
	for _, goal := range reduced.goals {
		p.goals = append(p.goals, l.mask(goal))
	}
	for _, condition := range conditions {
		p.conditions = append(p.conditions, l.mask(condition))
	}
	for who := range parties {
		p.addSteps(who, admins[who])
		p.markNeedsClosure(who, conditions)
		if p.uses(delayedRevocation) {
			p.delayRevocations(who, conditions, admins[who])
		}
	}
	if err := p.groupUsers(ctx, saturate); err != nil {
		return nil, err
	}
	p.chooseRoots()
	if p.uses(dynamicUsers) {
		p.initial = p.countInitial()
	}
	return p, nil
}

func (p *problem) uses(r reduction) bool { return p.reduced.reductions.has(r) }

func (p *problem) addSteps(who party, admins []system.AdminID) {
	s := &p.sides[who]
	s.byEffect = make([]*step, 2*p.reduced.vars)
	for i, rule := range p.reduced.rules[who] {
		st := s.byEffect[rule.Effect]
		if st == nil {
			st = &step{effect: rule.Effect, bit: p.bits[rule.Effect.Var()]}
			s.byEffect[rule.Effect] = st
			if p.reduced.isInvisible(who, rule.Effect) {
				s.invisible = append(s.invisible, st)
			} else {
				s.visible = append(s.visible, st)
			}
		}
		st.guards = append(st.guards, guard{p.mask(rule.Pre), admins[i], rule.Origin})
	}
	// Slicing lists a rule before those it depends on, so the reverse order closes in few passes.
	slices.Reverse(s.invisible)
	s.wantTrue, s.wantFalse = p.newEntry(), p.newEntry()
	for lit := range p.reduced.wanted[who].All() {
		if lit.Negative() {
			s.wantFalse.Add(p.bits[lit.Var()])
		} else {
			s.wantTrue.Add(p.bits[lit.Var()])
		}
	}
}

// markNeedsClosure finds the visible steps that the closure must follow. A step that makes
// its user an administrator is always one: it may enable invisible steps of either party.
// So is a step that could falsify a helper, which it clears.
func (p *problem) markNeedsClosure(who party, conditions []logic.Conjunction) {
	enabling := p.reduced.noLits()
	for _, condition := range conditions {
		enabling.AddAll(condition)
	}
	for _, rule := range p.reduced.rules[who] {
		if p.reduced.isInvisible(who, rule.Effect) {
			enabling.AddAll(rule.Pre)
		}
	}
	dependents := p.reduced.dependents(who)
	for _, st := range p.sides[who].visible {
		for _, helper := range dependents.RestingOn(st.effect.Not(), nil) {
			st.clears = append(st.clears, p.bits[helper.Var()])
		}
		st.needsClosure = enabling.Has(st.effect) || st.clears != nil
	}
}

func (p *problem) newConditionSet() conditionSet {
	return unshared[uint64](bitset.Words(len(p.conditions)))
}

// addMet adds to met the conditions that the users of e meet.
func (p *problem) addMet(met conditionSet, e entry) {
	for id := range p.conditions {
		if p.conditions[id].Matches(e) {
			met.Add(system.AdminID(id))
		}
	}
}

func (p *problem) isGoal(s state) bool {
	for i := range p.goals {
		if p.goals[i].Matches(s) {
			return true
		}
	}
	return false
}
