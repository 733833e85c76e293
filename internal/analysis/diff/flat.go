package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// flat is a side as flat rules, less those that plainly never fire. The two
// sides have the same variables for roles, and each has helpers of its own.
type flat struct {
	*side
	model    *translate.Model
	byEffect *system.RuleIndex
	ways     [][]logic.Conjunction // by goalID
	classes  []logic.ClassID       // by UserID
	helper   logic.Lit             // the lowest literal of a helper

	names helperNames
	named map[logic.Lit]logic.Lit

	// Helpers rest on each other, so a visit to a cube looks at each only once.
	visit int
	marks []helperMark // by literal, from helper on
}

type helperMark struct {
	visit int
	met   bool
}

// helperNames numbers the helpers of both sides by what they stand for.
type helperNames map[string]logic.Var

func flatten(s *side, names helperNames) *flat {
	var probes []probing.Probe
	var goals []goalID
	for g := range goalID(len(s.goals)) {
		for _, alternative := range alternatives(s.goal(g)) {
			probes, goals = append(probes, probing.Probe{User: alternative}), append(goals, g)
		}
	}
	m, ways := probing.Flatten(s.policy, probes)
	f := &flat{side: s, model: m, ways: make([][]logic.Conjunction, len(s.goals)), helper: m.FirstHelper().Pos(), names: names, named: map[logic.Lit]logic.Lit{}}
	possible := invariant.Possible(&m.System)
	m.Rules = slices.DeleteFunc(m.Rules, func(rule logic.Rule) bool { return !possible.HasAll(rule.Pre) || !possible.HasAll(rule.Admin) })
	f.byEffect, f.marks = system.ByEffect(&m.System), make([]helperMark, m.Lits()-int(f.helper))
	for _, way := range ways {
		if g := goals[way.Probe]; possible.HasAll(way.User) {
			f.ways[g] = append(f.ways[g], way.User)
		}
	}
	f.classes = make([]logic.ClassID, len(s.people))
	for id := range m.Classes {
		for _, u := range m.Classes[id].Users {
			f.classes[u] = logic.ClassID(id)
		}
	}
	for u := policy.UserID(len(s.policy.Users)); int(u) < len(s.people); u++ {
		held := mapped(s.start(u).Roles, translate.RoleVar)
		slices.Sort(held)
		held = slices.Compact(held)
		f.classes[u] = logic.ClassID(slices.IndexFunc(m.Classes, func(c logic.Class) bool { return slices.Equal(c.Held, held) }))
	}
	return f
}

// alternatives splits a disjunction, which then needs no helper.
func alternatives(c policy.Condition) []policy.Condition {
	if c.Op == policy.OpOr && !c.Negated {
		return c.Args
	}
	return []policy.Condition{c}
}

// class is the class of a user, or of any newcomer that a [logic.Move] may name.
func (f *flat) class(u policy.UserID) *logic.Class {
	if f.isNewcomer(u) {
		u = policy.UserID(len(f.policy.Users)) + policy.UserID(translate.NewcomerKind(f.policy, u))
	}
	return &f.model.Classes[f.classes[u]]
}

// meets tests a state in which every helper is clear, as though each were set whenever it may be.
func (f *flat) meets(state system.LitSet, c logic.Conjunction) bool {
	f.visit++
	return f.meetsAll(state, c)
}

func (f *flat) meetsAll(state system.LitSet, c logic.Conjunction) bool {
	for _, l := range c {
		if !state.Has(l) && (l < f.helper || !f.maySet(state, l)) {
			return false
		}
	}
	return true
}

func (f *flat) maySet(state system.LitSet, helper logic.Lit) bool {
	mark := &f.marks[helper-f.helper]
	if mark.visit != f.visit {
		mark.visit = f.visit
		mark.met = slices.ContainsFunc(f.byEffect.Of(helper), func(id logic.RuleID) bool { return f.meetsAll(state, f.model.Rules[id].Pre) })
	}
	return mark.met
}

// shared restates a cube so that it can be compared with those of the other side.
func (f *flat) shared(c logic.Conjunction) logic.Conjunction {
	if len(c) == 0 || c[len(c)-1] < f.helper {
		return c
	}
	var lits logic.Conjunction
	for _, l := range c {
		if l < f.helper {
			lits = append(lits, l)
		} else if !l.Negative() { // a helper can always be cleared
			lits = append(lits, f.sharedHelper(l))
		}
	}
	slices.Sort(lits)
	return slices.Compact(lits)
}

func (f *flat) sharedHelper(l logic.Lit) logic.Lit {
	if name, known := f.named[l]; known {
		return name
	}
	terms := mapped(f.byEffect.Of(l), func(id logic.RuleID) logic.Conjunction { return f.shared(f.model.Rules[id].Pre) })
	slices.SortFunc(terms, slices.Compare)
	var key []byte
	for _, term := range terms {
		key = system.AppendKey(system.AppendKey(key, term), logic.Conjunction{absent})
	}
	if _, known := f.names[string(key)]; !known {
		f.names[string(key)] = f.helper.Var() + logic.Var(len(f.names))
	}
	f.named[l] = f.names[string(key)].Pos()
	return f.named[l]
}

// trim cuts a run down to the steps that last made true what the goal, or a later such step, may ask for.
// That takes one pass, and leaves little for the thorough shortening to do.
func (f *flat) trim(steps []logic.Step, subject policy.UserID, g goalID) (kept []logic.Step) {
	needs := map[policy.UserID]system.LitSet{subject: bitset.New[logic.Lit](f.model.Lits())}
	for _, step := range steps {
		if step.User != subject && needs[step.User] == nil {
			needs[step.User] = bitset.New[logic.Lit](f.model.Lits())
		}
	}
	for _, way := range f.ways[g] {
		f.need(needs[subject], way)
	}
	for _, step := range slices.Backward(steps) {
		rule, own := &f.model.Rules[step.Rule], needs[step.User]
		if !own.Has(rule.Effect) {
			continue
		}
		own.Remove(rule.Effect)
		f.need(own, rule.Pre)
		for _, lits := range needs {
			f.need(lits, rule.Admin)
		}
		kept = append(kept, step)
	}
	slices.Reverse(kept)
	return kept
}

// need adds the literals of a cube, with those behind its helpers.
func (f *flat) need(lits system.LitSet, c logic.Conjunction) {
	f.visit++
	f.needAll(lits, c)
}

func (f *flat) needAll(lits system.LitSet, c logic.Conjunction) {
	for _, l := range c {
		if l < f.helper {
			lits.Add(l)
		} else if mark := &f.marks[l-f.helper]; mark.visit != f.visit {
			mark.visit = f.visit
			for _, id := range f.byEffect.Of(l) {
				f.needAll(lits, f.model.Rules[id].Pre)
			}
		}
	}
}
