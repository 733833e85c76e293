package irrevocable

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// learnLoop looks in the proposed state for changes that only each other could have allowed, an unfounded set,
// and learns that none of them comes without help from outside. Regression would take a lemma for each subset.
func (r *regression) learnLoop() (learnt bool) {
	founded := slices.Clone(r.given)
	r.relaxation.Admitting(founded, r.state.Has)
	isUnfounded := func(l logic.Lit) bool { return r.state.Has(l) && !founded.Has(l) }
	var loop []logic.Lit
	for _, l := range slices.Backward(r.distinguishing) {
		if isUnfounded(l) {
			loop = append(loop, l)
			break
		}
	}
	var lacking []logic.Lit
	r.grow(loop)
	for i := 0; i < len(loop); i++ {
		for _, id := range r.byEffect.Of(loop[i]) {
			pre := r.Rules[id].Pre
			if slices.ContainsFunc(pre, r.growing.Has) {
				continue
			}
			if at := slices.IndexFunc(pre, func(l logic.Lit) bool { return !founded.Has(l) && !r.state.Has(l) }); at >= 0 {
				r.growing.Add(pre[at])
				lacking = append(lacking, pre[at].Not())
			} else {
				loop = r.include(loop, pre[slices.IndexFunc(pre, isUnfounded)])
			}
		}
	}
	for _, change := range loop {
		lemma := append(slices.Clone(lacking), change)
		slices.Sort(lemma)
		r.learn(lemma)
	}
	return len(loop) > 0
}
