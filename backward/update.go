package backward

import (
	"context"
	"maps"
	"slices"

	"github.com/rolereach/rolereach/logic"
)

// pending is the work that edits have left, and that waits until it can alter an answer.
type pending struct {
	added   map[logic.RuleID]bool // live rules that B has not been regressed through
	filter  bool                  // some decorations may name withdrawn actions
	classes bool                  // the initial state has changed
}

// note takes in an edit, in time that does not depend on the size of the search.
func (s *search) note(delta logic.Delta) {
	p := &s.pending
	for _, id := range delta.Deleted {
		if !p.added[id] {
			s.bounds.loose = true
		}
		delete(p.added, id)
		p.filter = s.rules.withdraw(id) || p.filter
	}
	if p.added == nil {
		p.added = map[logic.RuleID]bool{}
	}
	for _, id := range delta.Added {
		p.added[id] = true
	}
	if delta.Classes {
		p.classes, s.bounds.loose = true, true
	}
}

// catchUp makes the frontier and the bounds right for the system as it is now. After an error nothing has changed.
func (s *search) catchUp(ctx context.Context) error {
	if !s.started {
		return s.start(ctx)
	}
	added := s.rules.byEffect(slices.Sorted(maps.Keys(s.pending.added)))
	stale := !s.plain && !s.pairsStillHold()
	if stale {
		if err := s.survey(ctx); err != nil {
			return err
		}
	}
	if s.pending.classes {
		s.bounds.countUsers()
		s.unchecked, s.costs = slices.Clone(s.kept), nil
	}
	if stale || s.pending.classes {
		s.reopenPruned(func(logic.Conjunction) bool { return true })
	} else if len(added.rules) > 0 {
		s.reopenPruned(func(part logic.Conjunction) bool { return slices.ContainsFunc(part, added.effects.Has) })
	}
	s.regressAll(added)
	s.pending.added, s.pending.classes = nil, false
	return nil
}

// start is P ← G.
func (s *search) start(ctx context.Context) error {
	if !s.plain {
		if err := s.survey(ctx); err != nil {
			return err
		}
	}
	s.bounds.countUsers()
	for goal := range int32(len(s.system.Goals)) {
		s.offer(step{binding: logic.Binding{User: goal}})
	}
	s.started, s.pending = true, pending{}
	return nil
}

func (s *search) pairsStillHold() bool {
	for id := range s.pending.added {
		if !s.bounds.admitRule(&s.system.Rules[id]) {
			return false
		}
	}
	return !s.pending.classes || s.bounds.admitStart()
}

// regressAll adds Pre(α, B) to P for each rule α. Its effect only picks out the cubes to look at.
func (s *search) regressAll(set ruleSet) {
	if len(set.rules) == 0 {
		return
	}
	for _, n := range s.kept {
		for user, conjunction := range n.cube {
			for _, l := range conjunction {
				for _, id := range set.of(l) {
					s.regress(n, user, s.rules.action(id))
				}
			}
		}
	}
}

// isVoid reports whether the step's decoration has lost an action. Filter must have seen to its parent.
func (way step) isVoid() bool {
	return way.parent != nil && (way.action.withdrawn || way.parent.removed)
}

// filter is Filter: it removes the cubes whose decorations name a withdrawn action, and reopens what they covered.
func (s *search) filter() {
	s.pending.filter = false
	for _, n := range s.kept {
		n.removed = n.isVoid()
	}
	isRemoved := func(n *node) bool { return n.removed }
	s.kept, s.unchecked = slices.DeleteFunc(s.kept, isRemoved), slices.DeleteFunc(s.unchecked, isRemoved)
	s.index.DeleteFunc(isRemoved)
	s.frontier.deleteFunc(step.isVoid)
	s.pruned.revise(func(g *group) { g.ways = slices.DeleteFunc(g.ways, step.isVoid) })
	s.covered = slices.DeleteFunc(s.covered, func(c covered) bool {
		if c.isVoid() {
			return true
		}
		uncovered := slices.ContainsFunc(c.by, isRemoved)
		if uncovered {
			s.offer(c.step)
		}
		return uncovered
	})
}

// size counts all that the search holds.
func (s *search) size() int {
	return len(s.kept) + len(s.frontier.heap) + len(s.covered) + s.pruned.count
}
