package irrevocable

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/internal/core/system"
)

// maxSupportLemmas bounds the lemmas written out beforehand for one change.
const maxSupportLemmas = 64

// learnSupport says that a user who shows the change still shows the changes
// that one of its rules asks for. Each lemma denies one of those for each rule.
func (s *search) learnSupport(change system.Lit) {
	var supports []system.Cube
	for _, id := range s.byEffect.Of(change) {
		supports = append(supports, slices.DeleteFunc(slices.Clone(s.Rules[id].Pre), func(l system.Lit) bool {
			return len(s.byEffect.Of(l.Not())) > 0
		}))
	}
	lemmas, complete := denials(change, supports)
	for _, lemma := range lemmas {
		if !s.holders.Any(lemma) {
			s.learn(lemma)
		}
	}
	if !complete && s.shortcuts && !s.holders.Any([]system.Lit{change}) {
		s.requireOneOf([]sat.Lit{s.literal(change).Not()}, supports)
		s.tookShortcut = true
	}
}

// denials lists the minimal cubes that have the change and contradict each support, unless there are too many.
func denials(change system.Lit, supports []system.Cube) ([]system.Cube, bool) {
	cubes := []system.Cube{{change}}
	for _, support := range supports {
		var denying, rest []system.Cube
		for _, cube := range cubes {
			if slices.ContainsFunc(support, func(l system.Lit) bool { return cube.Has(l.Not()) }) {
				denying = append(denying, cube)
			} else {
				rest = append(rest, cube)
			}
		}
		cubes = denying
		for _, cube := range rest {
			for _, l := range support {
				longer, consistent := cube.And(system.Cube{l.Not()})
				if consistent && !slices.ContainsFunc(denying, func(c system.Cube) bool { return c.Subsumes(longer) }) {
					cubes = append(cubes, longer)
				}
			}
			if len(cubes) > maxSupportLemmas {
				return nil, false
			}
		}
	}
	return cubes, true
}

// learnRivals says that two changes exclude each other when every rule for each refuses the other.
func (s *search) learnRivals(change system.Lit) {
	rules := s.byEffect.Of(change)
	if len(rules) == 0 {
		return
	}
	refuses := func(l, other system.Lit) bool {
		return !slices.ContainsFunc(s.byEffect.Of(l), func(id system.RuleID) bool { return !s.Rules[id].Pre.Has(other.Not()) })
	}
	for _, absent := range s.Rules[rules[0]].Pre {
		rival := absent.Not()
		if both := (system.Cube{change, rival}); change < rival && refuses(change, rival) && refuses(rival, change) && !s.holders.Any(both) {
			s.learn(both)
		}
	}
}
