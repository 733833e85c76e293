package diff

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// contrast looks for what can be obtained on one side, called here, and not on the other, called there.
type contrast struct {
	here, there *compiledSide
	general     *contrast // for one in which users act alone

	surveys []*access.Survey // of here; each has its peer there
	classes []*class
	classOf []*class // by cohort; nil for one that is asked nothing
}

// class is some cohorts as two surveys know them. They share what is wanted, which in the end is the gains and the undecided.
type class struct {
	here, there *access.Class
	survey      *access.Survey // of here
}

// newContrast asks each cohort about the goals that a difference may affect, less those that narrow takes out.
func newContrast(ctx context.Context, here, there *compiledSide, general *contrast, narrow func(access.CohortID, access.GoalSet)) (*contrast, error) {
	c := &contrast{here: here, there: there, general: general, classOf: make([]*class, len(here.Sample.Cohorts))}
	affected, wanted := impactOf(here, there), make([]access.GoalSet, len(c.classOf))
	var plain, others []access.CohortID
	for cohort := range access.CohortID(len(wanted)) {
		if here.Sample.First(cohort) == access.Absent {
			continue
		}
		state := c.stateOf(cohort)
		wanted[cohort] = slices.Clone(affected.of(state))
		switch narrow(cohort, wanted[cohort]); {
		case wanted[cohort].IsEmpty():
		case state == unchanged:
			plain = append(plain, cohort)
		default:
			others = append(others, cohort)
		}
	}
	if len(plain) >= manyCohorts && len(affected.regions) > 0 {
		borders := here.Borders(mapped(affected.regions, func(r region) []policy.RuleID { return r.border }))
		for i, r := range affected.regions {
			var within []access.CohortID
			var err error
			if within, plain, err = borders.Divide(ctx, i, plain); err != nil {
				return nil, err
			}
			for _, cohort := range within {
				wanted[cohort].Intersect(r.goals)
			}
			c.ask(within, wanted)
		}
	}
	c.ask(slices.Concat(plain, others), wanted)
	return c, nil
}

// manyCohorts is how many make it worth asking first how far the effect of a change can spread for each.
const manyCohorts = 8

// ask adds a pair of surveys for some cohorts. The fewer goals they want, the fewer classes they make.
func (c *contrast) ask(cohorts []access.CohortID, wanted []access.GoalSet) {
	all := bitset.New[access.GoalID](len(c.here.Terms))
	cohorts = slices.DeleteFunc(cohorts, func(cohort access.CohortID) bool { return wanted[cohort].IsEmpty() })
	for _, cohort := range cohorts {
		all.Unite(wanted[cohort])
	}
	if len(cohorts) == 0 {
		return
	}
	goals := slices.Collect(all.All())
	here, there := access.NewSurvey(c.here.Model, goals), access.NewSurvey(c.there.Model, goals)
	access.Contrast(here, there)
	c.surveys = append(c.surveys, here)
	for _, alike := range access.Classify(cohorts, func(key []byte, cohort access.CohortID) []byte {
		key = wanted[cohort].AppendKey(key)
		if c.general != nil && c.general.classOf[cohort] != nil {
			key = c.general.classOf[cohort].here.Wanted.AppendKey(append(key, 'g'))
		}
		return there.AppendStart(here.AppendStart(append(key, byte(c.stateOf(cohort))), cohort), cohort)
	}) {
		c.classes = append(c.classes, &class{here.Add(alike, wanted[alike[0]]), there.Add(alike, wanted[alike[0]]), here})
		for _, cohort := range alike {
			c.classOf[cohort] = c.classes[len(c.classes)-1]
		}
	}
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
