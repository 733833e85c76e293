package irrevocable

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/logic"
)

// maxSupportLemmas bounds the lemmas written out beforehand for one change.
const maxSupportLemmas = 64

// learnSupport says that a user who shows the change still shows the changes
// that one of its rules asks for. Each lemma denies one of those for each rule.
func (s *search) learnSupport(change logic.Lit) {
	var supports []logic.Conjunction
	for _, id := range s.byEffect.Of(change) {
		supports = append(supports, slices.DeleteFunc(slices.Clone(s.Rules[id].Pre), func(l logic.Lit) bool {
			return len(s.byEffect.Of(l.Not())) > 0
		}))
	}
	lemmas, complete := denials(change, supports)
	for _, lemma := range lemmas {
		if !s.holders.Any(lemma) {
			s.learn(lemma)
		}
	}
	if !complete && s.shortcuts && !s.holders.Any([]logic.Lit{change}) {
		s.requireOneOf([]sat.Lit{s.literal(change).Not()}, supports)
		s.tookShortcut = true
	}
}

// denials lists the minimal conjunctions that have the change and contradict each support, unless there are too many.
func denials(change logic.Lit, supports []logic.Conjunction) ([]logic.Conjunction, bool) {
	conjunctions := []logic.Conjunction{{change}}
	for _, support := range supports {
		var denying, rest []logic.Conjunction
		for _, conjunction := range conjunctions {
			if slices.ContainsFunc(support, func(l logic.Lit) bool { return conjunction.Has(l.Not()) }) {
				denying = append(denying, conjunction)
			} else {
				rest = append(rest, conjunction)
			}
		}
		conjunctions = denying
		for _, conjunction := range rest {
			for _, l := range support {
				longer, consistent := conjunction.And(logic.Conjunction{l.Not()})
				if consistent && !slices.ContainsFunc(denying, func(c logic.Conjunction) bool { return c.Subsumes(longer) }) {
					conjunctions = append(conjunctions, longer)
				}
			}
			if len(conjunctions) > maxSupportLemmas {
				return nil, false
			}
		}
	}
	return conjunctions, true
}

// learnMutexes says that two changes exclude each other when every rule for each refuses the other.
func (s *search) learnMutexes(change logic.Lit) {
	rules := s.byEffect.Of(change)
	if len(rules) == 0 {
		return
	}
	for _, absent := range s.Rules[rules[0]].Pre {
		excluded := absent.Not()
		if both := (logic.Conjunction{change, excluded}); change < excluded && s.byEffect.Refuses(&s.System, change, excluded) && s.byEffect.Refuses(&s.System, excluded, change) && !s.holders.Any(both) {
			s.learn(both)
		}
	}
}
