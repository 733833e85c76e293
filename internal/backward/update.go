package backward

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/rolereach/rolereach/internal/bitset"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/internal/translate"
)

// pending is the work that edits have left, and that waits until it can alter an answer.
type pending struct {
	added   map[system.RuleID]bool // live rules that B has not been regressed through
	filter  bool                   // some decorations may name withdrawn actions
	classes bool                   // the initial state has changed
}

// note takes in an edit, in time that does not depend on the size of the search.
func (s *search) note(delta system.Delta) {
	p := &s.pending
	for _, id := range delta.Deleted {
		if !p.added[id] {
			s.bounds.loose = true
		}
		delete(p.added, id)
		p.filter = s.rules.withdraw(id) || p.filter
	}
	if p.added == nil {
		p.added = map[system.RuleID]bool{}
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
	stale := !s.plain && (!s.started || !s.boundsStillHold())
	if stale {
		if err := s.survey(ctx); err != nil {
			return err
		}
	}
	if !s.started || s.pending.classes {
		s.bounds.countUsers(s.system)
		s.unchecked, s.costs = slices.Clone(s.kept), nil
	}
	if stale || s.pending.classes {
		s.reopenPruned()
	}
	s.regressAll(slices.Values(slices.Sorted(maps.Keys(s.pending.added))))
	if !s.started {
		for goal := range int32(len(s.system.Goals)) {
			s.offer(step{binding: translate.Binding{User: goal}})
		}
	}
	clear(s.pending.added)
	s.started, s.pending.classes = true, false
	return nil
}

func (s *search) boundsStillHold() bool {
	for id := range s.pending.added {
		if !s.bounds.admitsRule(s.system, &s.system.Rules[id]) {
			return false
		}
	}
	return !s.pending.classes || s.bounds.admitsStart(s.system)
}

func (s *search) reopenPruned() {
	for _, why := range s.reasons() {
		if s.bounds.uphold(why) {
			continue
		}
		reopened := s.pruned[why]
		delete(s.pruned, why)
		s.prunedCount -= len(reopened)
		for _, way := range reopened {
			s.offer(way)
		}
	}
}

// regressAll adds Pre(α, B) to P for each rule α. Its effect only picks out the cubes to look at.
func (s *search) regressAll(rules iter.Seq[system.RuleID]) {
	effects, byEffect := bitset.New[system.Lit](s.system.Lits()), map[system.Lit][]system.RuleID{}
	for id := range rules {
		effect := s.system.Rules[id].Effect
		effects.Add(effect)
		byEffect[effect] = append(byEffect[effect], id)
	}
	if len(byEffect) == 0 {
		return
	}
	for _, n := range s.kept {
		for user, profile := range n.cube {
			for _, l := range profile {
				if effects.Has(l) {
					for _, id := range byEffect[l] {
						s.regress(n, user, s.rules.action(id))
					}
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
	s.prunedCount = 0
	for why, ways := range s.pruned {
		if s.pruned[why] = slices.DeleteFunc(ways, step.isVoid); len(s.pruned[why]) == 0 {
			delete(s.pruned, why)
		}
		s.prunedCount += len(s.pruned[why])
	}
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
	return len(s.kept) + len(s.frontier.heap) + len(s.covered) + s.prunedCount
}
