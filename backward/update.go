package backward

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// pending is the work that edits have left.
type pending struct {
	added     []logic.RuleID // that B has not been regressed through; some may be repeated, or deleted again
	regrouped bool           // the initial state has changed
}

func (s *search) note(delta logic.Delta) {
	if s.moves != nil && delta.Breaks(s.moves) {
		s.moves = nil
	}
	s.interrupted = false
	s.byEffect.Apply(s.system, delta)
	for _, id := range delta.Deleted {
		s.withdraw(id)
	}
	if s.added = append(s.added, delta.Added...); len(s.added) > 2*len(s.system.Rules) {
		s.added = s.liveRules(s.added)
	}
	s.regrouped, s.current, s.costs = s.regrouped || delta.Regrouped, false, nil

	m := &s.mutexes
	m.stale = m.stale || len(delta.Deleted) > 0
	if m.valid = m.valid && !delta.Regrouped && len(m.fresh) < len(s.system.Rules); m.valid {
		m.fresh = append(m.fresh, delta.Added...)
	}
}

func (s *search) liveRules(ids []logic.RuleID) []logic.RuleID {
	slices.Sort(ids)
	return slices.DeleteFunc(slices.Compact(ids), func(id logic.RuleID) bool { return s.system.Rules[id].Deleted })
}

// catchUp makes P right for the system as it is now.
func (s *search) catchUp() error {
	s.added = s.liveRules(s.added)
	for _, id := range s.added {
		if err := validateRule(s.system, id); err != nil {
			return err
		}
	}
	if s.regrouped {
		if err := validateClasses(s.system); err != nil {
			return err
		}
		s.holders, s.oracle, s.copies, s.unchecked = system.NewHolders(s.system), nil, 0, nil
		for _, n := range s.nodes {
			if n.kind == exact {
				s.unchecked = append(s.unchecked, n)
			} else if !n.removed && s.isInitial(n.cube) {
				s.remove(n)
			}
		}
	}
	s.regressAll(s.added)
	s.added, s.regrouped = s.added[:0], false
	return nil
}

// regressAll adds Pre(α, B) to P for each rule α. Its effect only picks out the cubes to look at:
// the paper skips α unless the effect alone implies B, and so misses runs.
func (s *search) regressAll(rules []logic.RuleID) {
	for _, id := range rules {
		effect := s.system.Rules[id].Effect
		for _, n := range s.with(effect) {
			for user, c := range n.cube {
				if n.expanded && c.Has(effect) {
					s.regress(n, user, s.action(id))
				}
			}
		}
	}
}
