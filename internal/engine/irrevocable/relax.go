package irrevocable

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// oneWay is a system in which each variable changes in one direction at most. Its rules keep their RuleIDs.
type oneWay struct {
	logic.System
	changes    []logic.Lit // by variable: the direction
	remembered []logic.Lit
	ignored    system.LitSet // struck from every condition
	exact      bool
	unordered  [][]logic.Lit // last states that need no look, since others are just like them
}

func relax(s *logic.System) *oneWay {
	r := &oneWay{System: *s, changes: make([]logic.Lit, s.Vars), ignored: bitset.New[logic.Lit](s.Lits())}
	effects, atStart := system.Effects(s), invariant.AtStart(s, s.Classes)
	for _, rule := range s.Live() {
		if rule.Origin == logic.NoOrigin {
			// A helper has no history on the policy as written.
			r.ignored.AddAll([]logic.Lit{rule.Effect, rule.Effect.Not()})
		}
	}
	for v := range logic.Var(s.Vars) {
		change := v.Pos()
		if effects.Has(v.Neg()) && (!effects.Has(v.Pos()) || !atStart.Has(v.Neg())) {
			change = v.Neg()
		}
		if r.changes[v] = change; effects.Has(change.Not()) && !r.ignored.Has(change) {
			r.ignored.Add(change.Not())
			r.remembered = append(r.remembered, change)
		}
	}
	if r.exact = r.ignored.IsEmpty(); r.exact {
		return r
	}
	r.Rules, r.Goals = slices.Clone(s.Rules), slices.Clone(s.Goals)
	for _, rule := range r.Live() {
		rule.Pre, rule.Deleted = r.strike(rule.Pre), r.ignored.Has(rule.Effect)
	}
	for i, goal := range r.Goals {
		r.Goals[i] = r.strike(goal)
	}
	return r
}

func (r *oneWay) strike(c logic.Conjunction) logic.Conjunction {
	if !slices.ContainsFunc(c, r.ignored.Has) {
		return c
	}
	return slices.DeleteFunc(slices.Clone(c), r.ignored.Has)
}

// narrow is s without the changes for good that are not among the steps, and are in the way of something.
func (r *oneWay) narrow(s *logic.System, steps []logic.Step) *logic.System {
	barred := bitset.New[logic.Lit](s.Lits())
	for _, rule := range s.Live() {
		for _, l := range rule.Pre {
			if !r.ignored.Has(l) && r.changes[l.Var()] != l {
				barred.Add(l.Not())
			}
		}
	}
	for _, step := range steps {
		barred.Remove(s.Rules[step.Rule].Effect)
	}
	narrowed := *s
	narrowed.Rules = slices.Clone(s.Rules)
	for _, rule := range narrowed.Live() {
		rule.Deleted = barred.Has(rule.Effect)
	}
	return &narrowed
}
