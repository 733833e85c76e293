package diff

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/support/bitset"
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
	s.gains = newContrast(after, before, nil, func(cohort access.CohortID, wanted access.GoalSet) { s.keepProperties(cohort, false, wanted) })
	losses := newContrast(before, after, nil, func(_ access.CohortID, wanted access.GoalSet) {
		for g := range s.properties {
			wanted.Remove(g)
		}
	})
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
	gains := newContrast(after, before, s.gains, func(cohort access.CohortID, wanted access.GoalSet) {
		if here, there := s.gains.classesOf(cohort); here != nil {
			for g := range wanted.All() {
				if s.properties[g] == nil && (here.Refuted.Has(g) || there.Refuted.Has(g)) {
					wanted.Remove(g)
				}
			}
		}
		s.keepProperties(cohort, true, wanted)
	})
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

// contrast looks for what can be obtained on one side, called here, and not on the other, called there.
type contrast struct {
	here, there             *compiledSide
	surveyHere, surveyThere *access.Survey // nil when no difference can affect a goal
	goals                   []access.GoalID
	classOf                 map[access.CohortID]int
	general                 *contrast // for one in which users act alone
}

// newContrast asks each cohort about the goals that a difference may affect, less those that narrow takes out.
func newContrast(here, there *compiledSide, general *contrast, narrow func(access.CohortID, access.GoalSet)) *contrast {
	c := &contrast{here: here, there: there, general: general, classOf: map[access.CohortID]int{}}
	affected, all := impactOf(here, there), bitset.New[access.GoalID](len(here.Terms))
	wanted := make([]access.GoalSet, len(here.Sample.Cohorts))
	for cohort := range access.CohortID(len(wanted)) {
		if here.Sample.First(cohort) != access.Absent {
			wanted[cohort] = slices.Clone(affected.of(c.stateOf(cohort)))
			narrow(cohort, wanted[cohort])
			all.Unite(wanted[cohort])
		}
	}
	if c.goals = slices.Collect(all.All()); len(c.goals) == 0 {
		return c
	}
	c.surveyHere, c.surveyThere = access.NewSurvey(here.Model, c.goals), access.NewSurvey(there.Model, c.goals)
	access.Contrast(c.surveyHere, c.surveyThere)
	wants := func(cohort access.CohortID) bool { return !wanted[cohort].IsEmpty() }
	for i, cohorts := range access.Classify(len(wanted), wants, func(key []byte, cohort access.CohortID) []byte {
		for _, word := range wanted[cohort] {
			key = binary.LittleEndian.AppendUint64(key, word)
		}
		if general != nil {
			key = binary.LittleEndian.AppendUint32(key, uint32(general.classOf[cohort]))
		}
		return c.surveyThere.AppendStart(c.surveyHere.AppendStart(append(key, byte(c.stateOf(cohort))), cohort), cohort)
	}) {
		c.surveyHere.Add(cohorts, wanted[cohorts[0]])
		c.surveyThere.Add(cohorts, wanted[cohorts[0]])
		for _, cohort := range cohorts {
			c.classOf[cohort] = i + 1
		}
	}
	return c
}

// cohortState says how a cohort that exists here compares with itself there.
type cohortState uint8

const (
	unchanged cohortState = iota
	altered               // its start differs
	unmatched             // it exists only here
)

func (c *contrast) stateOf(cohort access.CohortID) cohortState {
	switch {
	case c.there.Sample.First(cohort) == access.Absent:
		return unmatched
	case slices.Equal(c.here.Start(cohort).Held, c.there.Start(cohort).Held):
		return unchanged
	}
	return altered
}

// classesOf gives nil for a cohort that was asked nothing.
func (c *contrast) classesOf(cohort access.CohortID) (here, there *access.Class) {
	if i := c.classOf[cohort] - 1; i >= 0 {
		return c.surveyHere.Classes[i], c.surveyThere.Classes[i]
	}
	return nil, nil
}

func solve(ctx context.Context, options analysis.Options, contrasts ...*contrast) error {
	var surveys []*access.Survey
	for _, c := range contrasts {
		if c.surveyHere != nil {
			surveys = append(surveys, c.surveyHere)
		}
	}
	return access.Solve(ctx, options, surveys...)
}
