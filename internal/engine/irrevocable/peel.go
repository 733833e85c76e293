package irrevocable

import (
	"cmp"
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// peeler undoes the changes of a proposed state, depth first.
type peeler struct {
	*search
	meter *method.Meter
	state system.LitSet
	// telling has the literals that may tell the state from an initial one, the hardest to get first.
	telling []logic.Lit
	growing system.LitSet // the literals of the lemma at the present depth

	arrived bool // at an initial state
	user    policy.UserID
	steps   []logic.Step
}

func (s *search) newPeeler(meter *method.Meter) *peeler {
	p := &peeler{search: s, meter: meter, state: bitset.New[logic.Lit](s.Lits()), growing: bitset.New[logic.Lit](s.Lits())}
	for _, change := range s.changes {
		shown := s.solver.Value(s.literal(change))
		if shown {
			p.state.Add(change)
			p.telling = append(p.telling, change)
		} else {
			p.state.Add(change.Not())
		}
		if s.holders.Any([]logic.Lit{change}) {
			p.telling = append(p.telling, change.Not())
		}
	}
	slices.SortStableFunc(p.telling, func(a, b logic.Lit) int { return cmp.Compare(s.costs[b], s.costs[a]) })
	return p
}

// peel arrives at the start, or returns a lemma that the state meets. The lemma
// grows from literals that no initial state has, by what blocks each way into them.
func (p *peeler) peel() (logic.Conjunction, error) {
	if err := p.meter.Spend(method.Work(200 + len(p.telling))); err != nil {
		return nil, err
	}
	lemma := p.unlikeTheStart()
	p.grow(lemma)
	for i := 0; i < len(lemma) && !p.arrived; i++ {
		last := lemma[i]
		var before logic.Conjunction // a lemma against the state without last
		for _, id := range p.byEffect.Of(last) {
			pre := p.Rules[id].Pre
			if obstacle, blocked := p.obstacle(pre); blocked {
				lemma = p.include(lemma, obstacle)
				continue
			}
			if before == nil {
				var err error
				if before, err = p.undo(id); err != nil || !before.Has(last.Not()) {
					return before, err
				}
				p.grow(lemma)
			}
			for _, l := range before {
				if l != last.Not() && !pre.Has(l) {
					lemma = p.include(lemma, l)
				}
			}
		}
	}
	if p.arrived {
		return nil, nil
	}
	slices.Sort(lemma)
	p.learn(lemma)
	return lemma, nil
}

// grow makes the lemma the one that is being grown.
func (p *peeler) grow(lemma []logic.Lit) {
	clear(p.growing)
	p.growing.AddAll(lemma)
}

func (p *peeler) include(lemma []logic.Lit, l logic.Lit) []logic.Lit {
	if p.growing.Has(l) {
		return lemma
	}
	p.growing.Add(l)
	return append(lemma, l)
}

// undo tries the rule as the last step. It returns a lemma against the state before it, or nil on arriving.
func (p *peeler) undo(id logic.RuleID) (logic.Conjunction, error) {
	last := p.Rules[id].Effect
	system.Set(p.state, last.Not())
	defer system.Set(p.state, last)
	for _, lemma := range p.containing[last.Not()] {
		if p.state.HasAll(lemma) {
			return lemma, nil
		}
	}
	lemma, err := p.peel()
	if p.arrived {
		p.steps = append(p.steps, logic.Step{Rule: id, User: p.user})
	}
	return lemma, err
}

// obstacle is a literal of the state that contradicts pre, if possible one that the lemma has already.
func (p *peeler) obstacle(pre logic.Conjunction) (obstacle logic.Lit, found bool) {
	for _, l := range pre {
		if p.state.Has(l.Not()) && (!found || p.growing.Has(l.Not())) {
			obstacle, found = l.Not(), true
		}
	}
	return obstacle, found
}

// unlikeTheStart picks literals of the state that no class has together, or notes that the state is a class's.
func (p *peeler) unlikeTheStart() []logic.Lit {
	var picked []logic.Lit
	left := len(p.Classes)
	for _, l := range p.telling {
		if left == 0 {
			break
		}
		if !p.state.Has(l) {
			continue
		}
		if fewer := p.holders.Of(append(picked, l)).Count(); fewer < left {
			picked, left = append(picked, l), fewer
		}
	}
	for class := range p.holders.Of(picked).All() {
		p.arrived, p.user = true, p.Classes[class].User(0)
		break
	}
	return picked
}
