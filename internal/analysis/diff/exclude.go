package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
)

// exclude refutes each goal of the class whose every disjunct is excluded.
func (s *slicedSide) exclude(c *class, excludes invariant.Excluder) {
	for g := range s.pending(c).All() {
		if !slices.ContainsFunc(s.disjuncts[g], func(disjunct logic.Conjunction) bool { _, excluded := excludes(disjunct); return !excluded }) {
			s.refute(c, g)
		}
	}
}

// abstractAdmins is the system for one user who has every administrator that is not excluded. It has no class yet.
func (s *slicedSide) abstractAdmins(excludes invariant.Excluder) *logic.System {
	alone := &logic.System{Vars: s.sliced.Vars}
	for _, rule := range s.sliced.Rules {
		_, noAdmin := excludes(rule.Admin)
		if _, noUser := excludes(rule.Pre); !noAdmin && !noUser {
			alone.Rules = append(alone.Rules, logic.Rule{Pre: rule.Pre, Effect: rule.Effect})
		}
	}
	return alone
}

// excludeByRelaxation refutes what a class could not obtain even if no step undid another.
func (s *slicedSide) excludeByRelaxation(ctx context.Context, classes []*class) {
	alone := s.abstractAdmins(invariant.Singles(invariant.Possible(&s.sliced)))
	relaxation := invariant.NewRelaxation(alone)
	for _, c := range s.withPending(classes) {
		if ctx.Err() != nil {
			return
		}
		s.exclude(c, invariant.Singles(relaxation.From(system.Start(alone, s.model.ClassOf(s.representative(c))))))
	}
}

// smallSystem is the most literals for which a pass over the rules for each class costs next to nothing.
const smallSystem = 256

// cheaperByGoal reports whether many classes ask for few goals in a large system, so that it is cheaper to go goal by goal than class by class.
func (s *slicedSide) cheaperByGoal(classes []*class) bool {
	goals := bitset.New[goalID](len(s.disjuncts))
	for _, c := range classes {
		goals.Unite(s.pending(c))
	}
	return s.sliced.Lits() > smallSystem && len(classes) > 2*goals.Count()
}

// excludeByMutexes refutes what needs two literals that nobody, or nobody of a class, satisfies together.
func (s *slicedSide) excludeByMutexes(ctx context.Context, classes []*class) {
	if classes = s.withPending(classes); len(classes) == 0 || s.sliced.Lits() > invariant.MaxMutexLits {
		return
	}
	mutexes, err := invariant.NewMutexes(ctx, &s.sliced)
	if err != nil {
		return
	}
	for _, c := range classes {
		s.exclude(c, mutexes.Excludes)
	}
	if classes = s.withPending(classes); s.cheaperByGoal(classes) {
		return
	}
	alone := s.abstractAdmins(mutexes.Excludes)
	for _, c := range classes {
		if alone.Classes = []logic.Class{*s.model.ClassOf(s.representative(c))}; mutexes.Recompute(ctx, alone) != nil {
			return
		}
		s.exclude(c, mutexes.Excludes)
	}
}
