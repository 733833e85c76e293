package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// compiledSide is a side as a system. The two sides have the same variables for roles, and each has helpers of its own.
type compiledSide struct {
	*side
	*access.Model

	names helperNames
	named map[logic.Lit]logic.Lit // this side's helpers, under their shared names
}

// helperNames numbers the helpers of both sides by what they stand for.
type helperNames map[string]logic.Var

func compile(s *side, sample *access.Sample, alone bool, names helperNames) *compiledSide {
	goals := make([]policy.Condition, len(s.goals))
	for g := range goals {
		goals[g] = s.goal(access.GoalID(g))
	}
	return &compiledSide{s, access.Compile(&s.written.Document, sample, goals, alone), names, map[logic.Lit]logic.Lit{}}
}

// canonical restates a conjunction so that it can be compared with those of the other side.
func (s *compiledSide) canonical(c logic.Conjunction) logic.Conjunction {
	if len(c) == 0 || !s.IsHelper(c[len(c)-1]) {
		return c
	}
	var lits logic.Conjunction
	for _, l := range c {
		if !s.IsHelper(l) {
			lits = append(lits, l)
		} else if !l.Negative() { // a helper can always be cleared
			lits = append(lits, s.canonicalHelper(l))
		}
	}
	slices.Sort(lits)
	return slices.Compact(lits)
}

func (s *compiledSide) canonicalHelper(l logic.Lit) logic.Lit {
	if name, known := s.named[l]; known {
		return name
	}
	terms := mapped(s.ByEffect.Of(l), func(id logic.RuleID) logic.Conjunction { return s.canonical(s.Rules[id].Pre) })
	slices.SortFunc(terms, slices.Compare)
	var key []byte
	for _, term := range terms {
		key = system.AppendKey(system.AppendKey(key, term), logic.Conjunction{absent})
	}
	if _, known := s.names[string(key)]; !known {
		s.names[string(key)] = s.FirstHelper() + logic.Var(len(s.names))
	}
	s.named[l] = s.names[string(key)].Pos()
	return s.named[l]
}
