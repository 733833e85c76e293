package backward

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/logic"
)

// pruned holds the cubes that no run reaches, by what that rests on.
type pruned struct {
	groups []*group
	byPart map[string]*group
	key    []byte
	count  int
}

// group is the cubes that have a part which no user can meet. With no part, they have more users than there are.
type group struct {
	part logic.Conjunction
	ways []step
}

func (p *pruned) group(part logic.Conjunction) *group {
	p.key = system.AppendKey(p.key[:0], part)
	g := p.byPart[string(p.key)]
	if g == nil {
		g = &group{part: slices.Clone(part)}
		p.groups, p.byPart[string(p.key)] = append(p.groups, g), g
	}
	return g
}

// revise lets edit change the cubes of each group, and drops the groups that it empties.
func (p *pruned) revise(edit func(*group)) {
	p.count = 0
	p.groups = slices.DeleteFunc(p.groups, func(g *group) bool {
		edit(g)
		p.count += len(g.ways)
		if len(g.ways) == 0 {
			delete(p.byPart, string(system.AppendKey(p.key[:0], g.part)))
		}
		return len(g.ways) == 0
	})
}

func (s *search) prune(way step, part logic.Conjunction) {
	g := s.pruned.group(part)
	g.ways = append(g.ways, way)
	s.pruned.count++
}

// pruneBy sets a cube aside if the oracle excludes one of the conjunctions.
func (s *search) pruneBy(oracle invariant.Oracle, way step, conjunctions ...logic.Conjunction) bool {
	for _, conjunction := range conjunctions {
		if part, excluded := oracle(conjunction); excluded {
			s.prune(way, part)
			return true
		}
	}
	return false
}

// pruneByPairs is cheap enough to try on every pre-image.
func (s *search) pruneByPairs(way step, c logic.Cube) bool {
	if s.plain {
		return false
	}
	if len(c) > s.bounds.users {
		s.prune(way, nil)
		return true
	}
	oracle := s.bounds.pairs.Excludes
	return way.parent != nil && s.pruneBy(oracle, way, way.action.Admin) || s.pruneBy(oracle, way, c...)
}

// pruneByDeadlock is for a cube that would otherwise be kept.
func (s *search) pruneByDeadlock(way step, c logic.Cube) bool {
	return !s.plain && s.pruneBy(s.bounds.deadlock, way, c...)
}

// reopenPruned offers again the cubes whose part is in doubt, and is excluded no longer.
func (s *search) reopenPruned(inDoubt func(part logic.Conjunction) bool) {
	var reopened []step
	s.pruned.revise(func(g *group) {
		if !inDoubt(g.part) {
			return
		}
		if _, excluded := s.bounds.excludes(g.part); !excluded {
			reopened, g.ways = append(reopened, g.ways...), nil
		}
	})
	for _, way := range reopened {
		s.offer(way)
	}
}

// survey works out the pairs afresh. After an error nothing has changed.
func (s *search) survey(ctx context.Context) error {
	pairs, err := invariant.NewMutexes(ctx, s.system)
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
	if !s.plain && s.bounds.loose && s.effort.added >= worthASurvey {
		return s.survey(ctx)
	}
	return nil
}
