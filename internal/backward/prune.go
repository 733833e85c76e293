package backward

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/rolereach/rolereach/internal/invariant"
	"github.com/rolereach/rolereach/internal/logic"
	"github.com/rolereach/rolereach/internal/system"
)

// bounds is what is known of every reachable state. Deleting a rule leaves it true.
type bounds struct {
	pairs   *invariant.Pairs
	users   int // or system.Unbounded
	holders *system.Holders
	loose   bool // rules have been deleted since, so more may be true
}

// reason is two literals, perhaps the same, that no user meets together; or, with users above 0, a number of users that there are not.
type reason struct {
	lits  [2]system.Lit
	users int
}

func because(part system.Cube) reason { return reason{lits: [2]system.Lit{part[0], part[len(part)-1]}} }

// reasons lists, in a fixed order, why cubes were pruned.
func (s *search) reasons() []reason {
	return slices.SortedFunc(maps.Keys(s.pruned), func(a, b reason) int {
		return cmp.Or(cmp.Compare(a.users, b.users), slices.Compare(a.lits[:], b.lits[:]))
	})
}

func (b *bounds) countUsers(s *system.System) {
	b.holders, b.users = s.Holders(), 0
	for i := range s.Classes {
		b.users += min(s.Classes[i].Size(), system.Unbounded-b.users)
	}
}

// eachIsMet reports whether each profile, taken alone, is met at the start.
func (b *bounds) eachIsMet(c logic.Cube) bool {
	return !slices.ContainsFunc(c, func(profile system.Cube) bool { return !b.holders.Any(profile) })
}

func (b *bounds) exclude(way step, c logic.Cube) (reason, bool) {
	if way.parent != nil {
		if part, excluded := b.pairs.Excludes(way.action.Admin); excluded {
			return because(part), true
		}
	}
	for _, profile := range c {
		if part, excluded := b.pairs.Excludes(profile); excluded {
			return because(part), true
		}
	}
	return reason{users: len(c)}, len(c) > b.users
}

func (b *bounds) uphold(r reason) bool {
	if r.users > 0 {
		return r.users > b.users
	}
	return !b.allows(r.lits[:]...)
}

// prune sets a cube aside if no run can reach it.
func (s *search) prune(way step, c logic.Cube) bool {
	if s.plain {
		return false
	}
	why, excluded := s.bounds.exclude(way, c)
	if excluded && s.evolving {
		s.pruned[why] = append(s.pruned[why], way)
		s.prunedCount++
	} else if excluded {
		s.pruned[why] = nil
	}
	return excluded
}

// survey works out the pairs afresh. After an error nothing has changed.
func (s *search) survey(ctx context.Context) error {
	if s.plain {
		return nil
	}
	pairs, err := invariant.NewPairs(ctx, s.system)
	if err != nil {
		return err
	}
	s.bounds.pairs, s.bounds.loose, s.costs, s.effort.resurveyed = pairs, false, nil, true
	return nil
}

// worthASurvey is how many cubes a resumed search keeps before it pays for tighter bounds.
const worthASurvey = 16

// sharpen only tightens the bounds, so what was pruned stays pruned.
func (s *search) sharpen(ctx context.Context) error {
	if s.bounds.loose && s.effort.added >= worthASurvey {
		return s.survey(ctx)
	}
	return nil
}

// admitsRule reports whether the pairs are closed under one more rule.
func (b *bounds) admitsRule(s *system.System, rule *system.Rule) bool {
	if !b.allows(rule.Pre...) || !b.allows(rule.Admin...) {
		return true
	}
	if !b.allows(rule.Effect) || !b.pairs.HasPairs() {
		return b.allows(rule.Effect)
	}
	after := b.pairs.With(rule.Effect)
	for l := range system.Lit(s.Lits()) {
		if with := b.pairs.With(l); !after.Has(l) && l != rule.Effect.Not() && with.Has(l) && with.HasAll(rule.Pre) {
			return false
		}
	}
	return true
}

// admitsStart reports whether the pairs allow the initial state.
func (b *bounds) admitsStart(s *system.System) bool {
	for i := range s.Classes {
		start := s.Start(&s.Classes[i])
		for l := range start.All() {
			if !b.allows(l) || b.pairs.HasPairs() && !start.SubsetOf(b.pairs.With(l)) {
				return false
			}
		}
	}
	return true
}

func (b *bounds) allows(lits ...system.Lit) bool {
	_, excluded := b.pairs.Excludes(lits)
	return !excluded
}
