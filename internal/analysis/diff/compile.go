package diff

import (
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// compiledSide is a side as a system. The two sides have the same variables for roles, and each has helpers of its own.
type compiledSide struct {
	*side
	model     *probing.Model
	disjuncts [][]logic.Conjunction // by goalID: the goal in disjunctive normal form

	names helperNames
	named map[logic.Lit]logic.Lit // this side's helpers, under their shared names
}

// helperNames numbers the helpers of both sides by what they stand for.
type helperNames map[string]logic.Var

func compile(s *side, names helperNames) *compiledSide {
	var probes []probing.Probe
	var goals []goalID
	for g := range goalID(len(s.goals)) {
		for _, alternative := range alternatives(s.goal(g)) {
			probes, goals = append(probes, probing.Probe{User: alternative}), append(goals, g)
		}
	}
	c := &compiledSide{s, probing.Compile(s.policy, probes), make([][]logic.Conjunction, len(s.goals)), names, map[logic.Lit]logic.Lit{}}
	for _, d := range c.model.Disjuncts {
		g := goals[d.Probe]
		c.disjuncts[g] = append(c.disjuncts[g], d.User)
	}
	return c
}

// alternatives splits a disjunction, which then needs no helper.
func alternatives(c policy.Condition) []policy.Condition {
	if c.Op == policy.OpOr && !c.Negated {
		return c.Args
	}
	return []policy.Condition{c}
}

// canonical restates a conjunction so that it can be compared with those of the other side.
func (s *compiledSide) canonical(c logic.Conjunction) logic.Conjunction {
	if len(c) == 0 || !s.model.IsHelper(c[len(c)-1]) {
		return c
	}
	var lits logic.Conjunction
	for _, l := range c {
		if !s.model.IsHelper(l) {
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
	terms := mapped(s.model.ByEffect.Of(l), func(id logic.RuleID) logic.Conjunction { return s.canonical(s.model.Rules[id].Pre) })
	slices.SortFunc(terms, slices.Compare)
	var key []byte
	for _, term := range terms {
		key = system.AppendKey(system.AppendKey(key, term), logic.Conjunction{absent})
	}
	if _, known := s.names[string(key)]; !known {
		s.names[string(key)] = s.model.FirstHelper() + logic.Var(len(s.names))
	}
	s.named[l] = s.names[string(key)].Pos()
	return s.named[l]
}

// trim cuts a run down to the steps that last made true what the goal, or a later such step, may ask for.
// That takes one pass, and leaves little for the thorough shortening to do.
func (s *compiledSide) trim(steps []logic.Step, subject policy.UserID, g goalID) (kept []logic.Step) {
	needs := map[policy.UserID]system.LitSet{subject: bitset.New[logic.Lit](s.model.Lits())}
	for _, step := range steps {
		if needs[step.User] == nil {
			needs[step.User] = bitset.New[logic.Lit](s.model.Lits())
		}
	}
	s.model.Support(needs[subject].Add, s.disjuncts[g]...)
	for _, step := range slices.Backward(steps) {
		rule, own := &s.model.Rules[step.Rule], needs[step.User]
		if !own.Has(rule.Effect) {
			continue
		}
		own.Remove(rule.Effect)
		s.model.Support(own.Add, rule.Pre)
		for _, lits := range needs {
			s.model.Support(lits.Add, rule.Admin)
		}
		kept = append(kept, step)
	}
	slices.Reverse(kept)
	return kept
}
