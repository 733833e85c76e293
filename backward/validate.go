package backward

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// validate holds a system to what package logic says of one. On any other, a verdict would mean nothing.
func validate(s *logic.System) error {
	for i, goal := range s.Goals {
		if !isConjunction(s, goal) {
			return fmt.Errorf("goal %d is not a conjunction over %d variables, in increasing order", i, s.Vars)
		}
	}
	for id := range s.Live() {
		if err := validateRule(s, id); err != nil {
			return err
		}
	}
	return validateClasses(s)
}

func validateRule(s *logic.System, id logic.RuleID) error {
	switch rule := &s.Rules[id]; {
	case !isConjunction(s, rule.Pre) || !isConjunction(s, rule.Admin) || !isConjunction(s, logic.Conjunction{rule.Effect}):
		return fmt.Errorf("rule %d is not made of conjunctions over %d variables, in increasing order", id, s.Vars)
	case slices.ContainsFunc(rule.Pre, func(l logic.Lit) bool { return l.Var() == rule.Effect.Var() }):
		return fmt.Errorf("the precondition of rule %d mentions the variable of its effect", id)
	}
	return nil
}

func validateClasses(s *logic.System) error {
	for i := range s.Classes {
		if class := &s.Classes[i]; class.Size() == 0 || !isIncreasing(s, class.Held, func(v logic.Var) logic.Var { return v }) {
			return fmt.Errorf("class %d has no user, or does not hold some of %d variables in increasing order", i, s.Vars)
		}
	}
	return nil
}

func isConjunction(s *logic.System, c logic.Conjunction) bool {
	return isIncreasing(s, c, logic.Lit.Var)
}

func isIncreasing[T any](s *logic.System, items []T, variable func(T) logic.Var) bool {
	last := logic.Var(-1)
	for _, item := range items {
		v := variable(item)
		if v <= last {
			return false
		}
		last = v
	}
	return int(last) < s.Vars
}

func isMatch(match []logic.ClassID, c logic.Cube, classes []logic.Class) bool {
	taken := map[logic.ClassID]int{}
	for i, id := range match {
		if taken[id]++; i >= len(c) || id < 0 || int(id) >= len(classes) || !classes[id].Satisfies(c[i]) || taken[id] > classes[id].Size() {
			return false
		}
	}
	return len(match) == len(c)
}
