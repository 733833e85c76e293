package guided

import "slices"

// follower is the working memory of followPlan.
type follower struct {
	rest      []opID
	wanted    []int32 // by fact: how many of the plan's steps that are left need it
	permanent factSet // the effects that no step undoes
}

func newFollower(t *task) follower {
	f := follower{wanted: make([]int32, t.facts()), permanent: make(factSet, t.width)}
	for _, o := range t.ops[t.inferences:] {
		f.permanent.Add(o.effect)
	}
	for _, o := range t.ops[t.inferences:] {
		f.permanent.Remove(o.effect.opposite())
	}
	return f
}

// maxPasses bounds how often the steps that had to wait are tried again.
const maxPasses = 8

// followPlan takes the steps of the relaxed plan that the state in scratch comes to allow. A
// step waits while it would undo what another needs, until all wait; then one that is not permanent goes ahead.
func (s *search) followPlan() {
	clear(s.wanted)
	s.want(s.goal, 1)
	for _, id := range s.plan {
		s.wantNeeds(id, 1)
	}
	s.rest = append(s.rest[:0], s.plan...)
	stuck := false
	for range maxPasses {
		left := len(s.rest)
		s.rest = slices.DeleteFunc(s.rest, func(id opID) bool {
			effect := s.ops[id].effect
			harmful := s.wanted[effect.opposite()] > 0
			if harmful && (!stuck || s.permanent.Has(effect)) || !s.apply(s.scratch, id) {
				return false
			}
			s.wantNeeds(id, -1)
			s.paths, stuck = append(s.paths, id), false
			return true
		})
		if stuck {
			return
		}
		stuck = len(s.rest) == left
	}
}

func (s *search) wantNeeds(id opID, change int32) {
	for _, f := range s.preconditions(id) {
		s.want(f, change)
	}
}

// want also counts the needs of the inference that a fact rests on, for as long as the fact is wanted.
func (s *search) want(f fact, change int32) {
	before := s.wanted[f]
	s.wanted[f] += change
	if id := s.supporter[f]; id != noOp && id < s.inferences && (before == 0 || s.wanted[f] == 0) {
		s.wantNeeds(id, change)
	}
}
