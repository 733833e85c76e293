package irrevocable

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// regression undoes the changes of a proposed state, depth first.
type regression struct {
	*search
	meter *method.Meter
	state system.LitSet
	// distinguishing has the literals that may tell the state from an initial one, the hardest to get first.
	distinguishing []logic.Lit
	growing        system.LitSet // the literals of the lemma at the present depth

	arrived bool // at an initial state
	steps   []logic.Step
}

func (s *search) newRegression(meter *method.Meter) *regression {
	r := &regression{search: s, meter: meter, state: bitset.New[logic.Lit](s.Lits()), growing: bitset.New[logic.Lit](s.Lits())}
	for _, change := range s.changes {
		shown := s.solver.Value(s.literal(change))
		if shown {
			r.state.Add(change)
			r.distinguishing = append(r.distinguishing, change)
		} else {
			r.state.Add(change.Not())
		}
		if s.holders.Any([]logic.Lit{change}) {
			r.distinguishing = append(r.distinguishing, change.Not())
		}
	}
	slices.SortStableFunc(r.distinguishing, func(a, b logic.Lit) int { return cmp.Compare(s.costs[b], s.costs[a]) })
	return r
}

// regress arrives at the start, or returns a lemma that the state satisfies. The lemma
// grows from literals that no initial state has, by what blocks each way into them.
func (r *regression) regress() (logic.Conjunction, error) {
	if err := r.meter.Spend(method.Work(200 + len(r.distinguishing))); err != nil {
		return nil, err
	}
	lemma := r.unlikeTheStart()
	r.grow(lemma)
	for i := 0; i < len(lemma) && !r.arrived; i++ {
		last := lemma[i]
		var before logic.Conjunction // a lemma against the state without last
		for _, id := range r.byEffect.Of(last) {
			pre := r.Rules[id].Pre
			if obstacle, blocked := r.obstacle(pre); blocked {
				lemma = r.include(lemma, obstacle)
				continue
			}
			if before == nil {
				var err error
				if before, err = r.undo(id); err != nil || !before.Has(last.Not()) {
					return before, err
				}
				r.grow(lemma)
			}
			for _, l := range before {
				if l != last.Not() && !pre.Has(l) {
					lemma = r.include(lemma, l)
				}
			}
		}
	}
	if r.arrived {
		return nil, nil
	}
	slices.Sort(lemma)
	r.learn(lemma)
	return lemma, nil
}

// grow makes the lemma the one that is being grown.
func (r *regression) grow(lemma []logic.Lit) {
	clear(r.growing)
	r.growing.AddAll(lemma)
}

func (r *regression) include(lemma []logic.Lit, l logic.Lit) []logic.Lit {
	if r.growing.Has(l) {
		return lemma
	}
	r.growing.Add(l)
	return append(lemma, l)
}

// undo tries the rule as the last step. It returns a lemma against the state before it, or nil on arriving.
func (r *regression) undo(id logic.RuleID) (logic.Conjunction, error) {
	last := r.Rules[id].Effect
	system.Set(r.state, last.Not())
	defer system.Set(r.state, last)
	if err := r.meter.Spend(method.Work(3 * len(r.containing[last.Not()]))); err != nil {
		return nil, err
	}
	for _, lemma := range r.containing[last.Not()] {
		if r.state.HasAll(lemma) {
			return lemma, nil
		}
	}
	lemma, err := r.regress()
	if r.arrived {
		r.steps = append(r.steps, logic.Step{Rule: id, User: r.user})
	}
	return lemma, err
}

// obstacle is a literal of the state that contradicts pre, if possible one that the lemma has already.
func (r *regression) obstacle(pre logic.Conjunction) (obstacle logic.Lit, found bool) {
	for _, l := range pre {
		if r.state.Has(l.Not()) && (!found || r.growing.Has(l.Not())) {
			obstacle, found = l.Not(), true
		}
	}
	return obstacle, found
}

// unlikeTheStart picks literals of the state that no class has together, or notes that the state is a class's.
func (r *regression) unlikeTheStart() []logic.Lit {
	var picked []logic.Lit
	left := len(r.Classes)
	for _, l := range r.distinguishing {
		if left == 0 {
			break
		}
		if !r.state.Has(l) {
			continue
		}
		if fewer := r.holders.Of(append(picked, l)).Count(); fewer < left {
			picked, left = append(picked, l), fewer
		}
	}
	for class := range r.holders.Of(picked).All() {
		r.arrived, r.user = true, r.Classes[class].User(0)
		break
	}
	return picked
}
