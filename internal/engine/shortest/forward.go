package shortest

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// maxStateWords keeps a breadth-first search to a few hundred megabytes.
const maxStateWords = 1 << 21

// breadthFirst searches the states of one user at a time, in a system with no administrator conditions.
// It suits puzzles, whose runs are long and whose states are few, and on which the estimates say little.
type breadthFirst struct {
	*Finder
	visits []visit
	seen   map[string]bool
	key    []byte
}

type visit struct {
	state  system.LitSet
	parent int
	step   logic.Step
}

func (f *Finder) searchForward(meter *method.Meter, witness policy.UserID, bound int) (method.Answer, error) {
	b := &breadthFirst{Finder: f, seen: map[string]bool{}}
	for id := range f.system.Classes {
		if u := f.system.Classes[id].User(0); witness == Anybody {
			b.add(visit{f.starts[id], -1, logic.Step{User: u}})
		} else if logic.ClassID(id) == f.classOf(witness) {
			b.add(visit{f.starts[id], -1, logic.Step{User: witness}})
		}
	}
	if len(b.visits) == 0 {
		return method.Answer{}, nil
	}
	for first, steps := 0, 0; steps < bound && first < len(b.visits); steps++ {
		// A layer first takes in all that helpers make of it, and only then gives the next.
		for at := first; at < len(b.visits); at++ {
			if slices.ContainsFunc(f.system.Goals, func(goal logic.Conjunction) bool { return b.visits[at].state.HasAll(goal) }) {
				return method.Answer{Verdict: policy.Reachable, Steps: b.stepsTo(at)}, nil
			}
			if err := b.expand(meter, at, true); err != nil {
				return method.Answer{}, err
			}
		}
		end := len(b.visits)
		for ; first < end; first++ {
			if err := b.expand(meter, first, false); err != nil {
				return method.Answer{}, err
			}
		}
	}
	return method.Answer{Verdict: policy.Unreachable}, nil
}

func (b *breadthFirst) expand(meter *method.Meter, at int, helpers bool) error {
	from := b.visits[at]
	for id, rule := range b.system.Live() {
		if (rule.Origin == logic.NoOrigin) == helpers && !from.state.Has(rule.Effect) && from.state.HasAll(rule.Pre) {
			next := slices.Clone(from.state)
			system.Set(next, rule.Effect)
			b.add(visit{next, at, logic.Step{Rule: id, User: from.step.User}})
		}
	}
	if len(b.visits)*len(from.state) > maxStateWords {
		return errTooLarge
	}
	return meter.Spend(method.Work(len(b.system.Rules)))
}

func (b *breadthFirst) add(v visit) {
	b.key = v.state.AppendKey(b.key[:0])
	if !b.seen[string(b.key)] {
		b.seen[string(b.key)], b.visits = true, append(b.visits, v)
	}
}

func (b *breadthFirst) stepsTo(at int) (steps []logic.Step) {
	for ; b.visits[at].parent >= 0; at = b.visits[at].parent {
		steps = append(steps, b.visits[at].step)
	}
	slices.Reverse(steps)
	return b.system.LiftSteps(steps)
}
