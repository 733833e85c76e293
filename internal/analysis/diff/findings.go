package diff

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// reporter turns what a contrast knows into findings.
type reporter struct {
	*search
	*contrast
	examples map[*access.Survey]*access.Examples
	lockstep *lockstep
	meaning  *policy.Meaning // of the policy as written

	goal     access.GoalID
	property policy.Property // that asks for the goal
}

// report adds the findings about access to one list, and those about properties to the other.
func (s *search) report(ctx context.Context, c *contrast, ofAccess, ofProperties *Findings) error {
	goals := bitset.New[access.GoalID](len(c.here.Terms))
	for _, class := range c.classes {
		goals.Unite(class.here.Wanted)
	}
	if goals.IsEmpty() {
		return nil
	}
	r := reporter{
		search: s, contrast: c, examples: map[*access.Survey]*access.Examples{},
		lockstep: newLockstep(s.alignment, c.here.side, c.there.side), meaning: policy.NewMeaning(c.here.written.Policy),
	}
	for _, survey := range c.surveys {
		r.examples[survey] = survey.Examples(ctx, s.options.Runs)
	}
	for r.goal = range goals.All() {
		findings := ofAccess
		if property := s.properties[r.goal]; property != nil {
			findings, r.property = ofProperties, *property
		} else {
			goal := c.here.written.Goals[c.here.goals[r.goal]]
			r.property = policy.Property{Name: goal.Name, Condition: goal.Condition}
		}
		if err := r.reportGoal(findings); err != nil {
			return err
		}
	}
	return nil
}

// isCertain reports whether the class has been shown to gain the goal. For a shortcut, it must be known to have had it.
func (r *reporter) isCertain(c *class) bool {
	if r.general != nil && r.properties[r.goal] == nil {
		if gaining := r.general.classOf[c.here.Cohorts[0]]; gaining != nil && gaining.here.Wanted.Has(r.goal) {
			return false
		}
	}
	return c.here.Reached.Has(r.goal) && c.there.Refuted.Has(r.goal)
}

// group is the classes of one finding.
type group struct {
	Access
	cohorts []access.CohortID
}

// reportGoal groups the classes by the causes of their runs. Those who exist only here are one group, and the undecided another.
func (r *reporter) reportGoal(findings *Findings) error {
	var groups []*group
	var byState [unmatched + 1][]*group // that a class may join without a run of its own
	undecided := &group{}
	for _, c := range r.classes {
		if !c.here.Wanted.Has(r.goal) {
			continue
		}
		state, certain := r.stateOf(c.here.Cohorts[0]), r.isCertain(c)
		var own *group
		if certain {
			own = r.join(byState[state], c, state)
		}
		if own == nil {
			a, err := r.example(c, certain)
			if err != nil {
				return err
			}
			if own = undecided; a.Example.Trace != nil {
				own, groups = place(groups, a)
				byState[state] = append(byState[state], own)
			} else if own.cohorts == nil || a.Example.Reason > own.Example.Reason {
				own.Access = a
			}
		}
		own.cohorts = append(own.cohorts, c.here.Cohorts...)
	}
	for _, g := range groups {
		findings.Certain = append(findings.Certain, r.finish(g))
	}
	if undecided.cohorts != nil {
		findings.Undecided = append(findings.Undecided, r.finish(undecided))
	}
	return nil
}

func (r *reporter) finish(g *group) Access {
	g.People = r.here.Sample.People(&r.property, g.cohorts...)
	return g.Access
}

// place finds the group with the finding's causes, or adds one. A group keeps its shortest run.
func place(groups []*group, a Access) (*group, []*group) {
	for _, g := range groups {
		if slices.EqualFunc(g.Causes, a.Causes, Cause.isLike) {
			if len(a.Example.Trace.Steps) < len(g.Example.Trace.Steps) {
				g.Access = a
			}
			return g, groups
		}
	}
	own := &group{Access: a}
	return own, append(groups, own)
}

// maxTried is how many known runs a class tries before it gets one of its own.
const maxTried = 16

// join finds a group whose causes are the class's too. For users whose start is unchanged, that is one whose run they can make.
func (r *reporter) join(candidates []*group, c *class, state cohortState) *group {
	u := r.here.Sample.Cohorts[c.here.Cohorts[0]][0]
	for _, g := range candidates[:min(len(candidates), maxTried)] {
		if state == unmatched {
			return g
		}
		if e := g.Example; state == unchanged && !r.here.isNewcomer(u) && !r.here.isNewcomer(e.Trace.Witness) {
			if e.Property.Subject.User = u; r.meaning.Replay(e.Policy, e.Property, substituted(e.Trace, u)) == nil {
				return g
			}
		}
	}
	return nil
}

// substituted has another user take the witness's part as well as their own.
func substituted(t *policy.Trace, u policy.UserID) *policy.Trace {
	return access.Renamed(t, func(who policy.UserID) policy.UserID {
		if who == t.Witness {
			return u
		}
		return who
	})
}

// example has a run and its causes if the class is certain, and a limit allows that.
func (r *reporter) example(c *class, certain bool) (a Access, err error) {
	a = Access{Goal: r.here.written.Goals[r.here.goals[r.goal]], Query: r.query}
	people := r.here.Sample.People(&r.property, c.here.Cohorts...)
	if !certain {
		a.Example = r.examples[c.survey].Undecided(r.property, people, c.here, c.there)
		return a, nil
	}
	if a.Example, err = r.examples[c.survey].Of(c.here, r.goal, r.property, people); err != nil || a.Example.Trace == nil {
		return a, err
	}
	if a.Causes = r.lockstep.causesOfAccess(a.Example.Trace, r.goal); len(a.Causes) == 0 {
		return a, &evidence.SelfCheckError{Err: errors.New("a run to " + policy.Quote(a.Goal.Name) + " is one of both policies, but one was found to have none")}
	}
	return a, nil
}
