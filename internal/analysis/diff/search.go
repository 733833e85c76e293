package diff

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
)

// search compares what the users of an alignment can obtain.
type search struct {
	*alignment
	query   string
	options analysis.Options
	samples [2]*access.Sample // before and after
	gains   *contrast         // with everybody acting
}

func newSearch(both *alignment, query string, options analysis.Options) *search {
	before, after := both.cohorts()
	copies := max(access.Copies(both.before.policy), access.Copies(both.after.policy))
	return &search{alignment: both, query: query, options: options, samples: [...]*access.Sample{
		access.NewSample(both.before.policy, before, copies), access.NewSample(both.after.policy, after, copies),
	}}
}

func (s *search) compile(alone bool) (before, after *compiledSide) {
	names := helperNames{}
	return compile(s.before, s.samples[0], alone, names), compile(s.after, s.samples[1], alone, names)
}

// compareAccess finds the gains, the losses, and the new violators of the properties under which everybody acts.
func (s *search) compareAccess(ctx context.Context, report *Report) error {
	before, after := s.compile(false)
	gains, err := newContrast(ctx, after, before, nil, func(cohort access.CohortID, wanted access.GoalSet) { s.keepProperties(cohort, false, wanted) })
	if s.gains = gains; err != nil {
		return err
	}
	losses, err := newContrast(ctx, before, after, nil, func(_ access.CohortID, wanted access.GoalSet) {
		for g := range s.properties {
			wanted.Remove(g)
		}
	})
	if err != nil {
		return err
	}
	if err := solve(ctx, s.options, s.gains, losses); err != nil {
		return err
	}
	if err := s.report(ctx, s.gains, &report.Gained, &report.Violators); err != nil {
		return err
	}
	return s.report(ctx, losses, &report.Lost, nil)
}

// compareAlone finds the shortcuts, and the new violators of the properties that say alone.
// What a user can newly obtain alone is a shortcut unless it is new access.
func (s *search) compareAlone(ctx context.Context, report *Report) error {
	before, after := s.compile(true)
	gains, err := newContrast(ctx, after, before, s.gains, func(cohort access.CohortID, wanted access.GoalSet) {
		c, neededNobody := s.gains.classOf[cohort], s.gains.there.NeedsNobody(cohort)
		for g := range wanted.All() {
			if s.properties[g] == nil && (neededNobody || c != nil && (c.here.Refuted.Has(g) || c.there.Refuted.Has(g))) {
				wanted.Remove(g)
			}
		}
		s.keepProperties(cohort, true, wanted)
	})
	if err != nil {
		return err
	}
	if err := solve(ctx, s.options, gains); err != nil {
		return err
	}
	return s.report(ctx, gains, &report.Shortcuts, &report.Violators)
}

// keepProperties takes out the goals of the properties that are not about the cohort, or that another search is for.
func (s *search) keepProperties(cohort access.CohortID, alone bool, wanted access.GoalSet) {
	for g, property := range s.properties {
		if property.Alone != alone || wanted.Has(g) && !s.samples[1].Concerns(property, cohort) {
			wanted.Remove(g)
		}
	}
}

func solve(ctx context.Context, options analysis.Options, contrasts ...*contrast) error {
	var surveys []*access.Survey
	for _, c := range contrasts {
		surveys = append(surveys, c.surveys...)
	}
	return access.Solve(ctx, options, surveys...)
}
