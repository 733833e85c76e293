package translate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// helpers stand for disjunctions. A user may set a helper while they satisfy one
// of its alternatives, and may always clear it. Every rule that could falsify an
// alternative is locked: it asks for the helper to be clear. So a set helper
// proves its disjunction, and setting and clearing change nothing else.
type helpers struct {
	byTerms  map[string]logic.Var
	rules    []logic.Rule
	watchers map[logic.Lit][]logic.Var // the helpers whose alternatives mention a literal
	choices  map[logic.Var]int         // how many alternatives a helper has, if each is one literal
	members  map[policy.RoleID][]logic.Conjunction
}

func (m *Model) helperFor(terms []logic.Conjunction) logic.Var {
	var key []byte
	for _, term := range terms {
		key = append(system.AppendKey(key, term), 0xff, 0xff, 0xff, 0xff)
	}
	h := &m.helpers
	if helper, seen := h.byTerms[string(key)]; seen {
		return helper
	}
	if h.byTerms == nil {
		h.byTerms, h.watchers, h.choices = map[string]logic.Var{}, map[logic.Lit][]logic.Var{}, map[logic.Var]int{}
	}
	helper := logic.Var(m.Vars)
	m.Vars++
	h.byTerms[string(key)] = helper
	if !slices.ContainsFunc(terms, func(term logic.Conjunction) bool { return len(term) != 1 }) {
		h.choices[helper] = len(terms)
	}
	h.rules = append(h.rules, logic.Rule{Effect: helper.Neg(), Origin: logic.NoOrigin})
	for _, term := range terms {
		h.rules = append(h.rules, logic.Rule{Pre: term, Effect: helper.Pos(), Origin: logic.NoOrigin})
		for _, l := range term {
			if watchers := h.watchers[l]; len(watchers) == 0 || watchers[len(watchers)-1] != helper {
				h.watchers[l] = append(watchers, helper)
			}
		}
	}
	return helper
}

// lock makes each rule wait until the helpers that it could falsify are clear.
// No Pre asks for such a helper: it was expanded with the rule's target known.
func (h *helpers) lock(rules []logic.Rule) {
	if len(h.watchers) == 0 {
		return
	}
	for i := range rules {
		rule := &rules[i]
		if waitsFor := slices.Concat(h.watchers[rule.Effect.Not()], h.deniedBy(rule)); len(waitsFor) > 0 {
			rule.Pre = slices.Clip(rule.Pre)
			for _, helper := range waitsFor {
				rule.Pre = append(rule.Pre, helper.Neg())
			}
			slices.Sort(rule.Pre)
			rule.Pre = slices.Compact(rule.Pre)
		}
	}
}

// deniedBy lists the helpers that are clear whenever the rule applies, because it
// denies all their alternatives. Saying so changes nothing, but lets a pair of
// literals show that an exclusive pair holds for roles with many seniors.
func (h *helpers) deniedBy(rule *logic.Rule) (denied []logic.Var) {
	if rule.Origin == logic.NoOrigin {
		return nil
	}
	counts := map[logic.Var]int{}
	for todo := append(slices.Clone(rule.Pre), rule.Effect.Not()); len(todo) > 0; todo = todo[1:] {
		for _, helper := range h.watchers[todo[0].Not()] {
			if counts[helper]++; counts[helper] == h.choices[helper] && !rule.Pre.Has(helper.Pos()) {
				denied, todo = append(denied, helper), append(todo, helper.Neg())
			}
		}
	}
	return denied
}

// dependOn reports whether one of the conjunctions has a helper that rests on l, at any depth.
func (h *helpers) dependOn(conjunctions []logic.Conjunction, l logic.Lit) bool {
	if len(h.watchers[l]) == 0 {
		return false
	}
	seen := map[logic.Lit]bool{}
	for todo := []logic.Lit{l}; len(todo) > 0; todo = todo[1:] {
		for _, helper := range h.watchers[todo[0]] {
			if !seen[helper.Pos()] {
				seen[helper.Pos()] = true
				todo = append(todo, helper.Pos())
			}
		}
	}
	return slices.ContainsFunc(conjunctions, func(c logic.Conjunction) bool {
		return slices.ContainsFunc(c, func(l logic.Lit) bool { return seen[l] })
	})
}
