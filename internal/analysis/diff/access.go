package diff

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func bug(message string) error { return &evidence.SelfCheckError{Err: errors.New(message)} }

// enoughWhenLate is how many findings still get their runs after a limit. One without a replayed run is undecided.
const enoughWhenLate = 20

// reporter turns what a search knows into findings.
type reporter struct {
	*search
	lockstep *lockstep
	meaning  *policy.Meaning // of the policy as written
	query    string
}

func (s *search) report(ctx context.Context, query string, findings *Findings) error {
	if !slices.ContainsFunc(s.classes, func(c *class) bool { return !c.open.IsEmpty() }) {
		return nil
	}
	r := reporter{s, newLockstep(s.both, s.here.side, s.there.side), policy.NewMeaning(s.here.written.Policy), query}
	for _, g := range s.goals {
		var certain, undecided []*class
		for _, c := range s.classes {
			if c.open.Has(g) && c.here.reached.Has(g) && c.there.refuted.Has(g) {
				certain = append(certain, c)
			} else if c.open.Has(g) {
				undecided = append(undecided, c)
			}
		}
		if ctx.Err() != nil && len(findings.Certain) >= enoughWhenLate {
			certain, undecided = nil, append(certain, undecided...)
		}
		found, err := r.certain(ctx, g, certain)
		if err != nil {
			return err
		}
		if findings.Certain = append(findings.Certain, found...); len(undecided) > 0 {
			findings.Undecided = append(findings.Undecided, r.undecided(ctx, g, undecided))
		}
	}
	return nil
}

func (r *reporter) newAccess(g goalID, c *class) Access {
	goal, u := r.here.written.Goals[r.here.goals[g]], r.here.representative(c)
	property := policy.Property{Name: goal.Name, Condition: goal.Condition, Subject: policy.Subject{Scope: policy.OneUser, User: u}}
	if r.here.isNewcomer(u) {
		property.Subject = policy.Subject{Scope: policy.OneNewcomer, Newcomer: translate.NewcomerKind(r.here.policy, u)}
	}
	return Access{Goal: goal, Query: r.query, Example: analysis.Result{Policy: r.here.written.Policy, Property: property, Engine: "diff"}}
}

func (r *reporter) include(a *Access, c *class) {
	for _, person := range c.people {
		if u := r.here.users[person]; r.here.isNewcomer(u) {
			a.Newcomers = append(a.Newcomers, translate.NewcomerKind(r.here.policy, u))
		} else {
			a.Users = append(a.Users, u)
		}
	}
}

func (r *reporter) undecided(ctx context.Context, g goalID, classes []*class) Access {
	a := r.newAccess(g, classes[0])
	for _, c := range classes {
		r.include(&a, c)
		a.Example.Reason = max(a.Example.Reason, c.reason)
	}
	if slices.Sort(a.Users); ctx.Err() != nil {
		a.Example.Reason = context.Cause(ctx).Error()
	}
	return a
}

// certain groups the classes by the causes of their runs. Those who exist only here are one group.
func (r *reporter) certain(ctx context.Context, g goalID, classes []*class) ([]Access, error) {
	var found []Access
	var samples []sample
	unmatched := absent
	for _, c := range classes {
		isUnmatched := r.there.representative(c) == absent
		group := unmatched
		if !isUnmatched {
			group = r.groupByReplay(samples, c)
		}
		if group == absent {
			a, err := r.example(ctx, g, c)
			if err != nil {
				return nil, err
			}
			if group = slices.IndexFunc(found, func(other Access) bool { return slices.Equal(other.Causes, a.Causes) }); group == absent {
				group, found = len(found), append(found, a)
			} else if len(a.Example.Trace.Steps) < len(found[group].Example.Trace.Steps) {
				found[group].Example = a.Example
			}
			if isUnmatched {
				unmatched = group
			} else if r.isPlain(c) && len(samples) < maxSamples {
				samples = append(samples, sample{a.Example, group})
			}
		}
		r.include(&found[group], c)
	}
	for i := range found {
		slices.Sort(found[i].Users)
	}
	return found, nil
}

// sample is a short run of a plain class. Another plain class that can make it has the same causes.
type sample struct {
	analysis.Result
	group int
}

const maxSamples = 16

func (r *reporter) isPlain(c *class) bool {
	return !c.altered && !r.here.isNewcomer(r.here.representative(c))
}

func (r *reporter) groupByReplay(samples []sample, c *class) int {
	if !r.isPlain(c) {
		return absent
	}
	u := r.here.representative(c)
	for _, s := range samples {
		trace := policy.Trace{Joined: s.Trace.Joined, Steps: slices.Clone(s.Trace.Steps), Witness: u}
		for i := range trace.Steps {
			for _, who := range [...]*policy.UserID{&trace.Steps[i].Admin, &trace.Steps[i].User} {
				if *who == s.Trace.Witness {
					*who = u
				}
			}
		}
		if s.Property.Subject.User = u; r.meaning.Replay(s.Policy, s.Property, &trace) == nil {
			return s.group
		}
	}
	return absent
}

// example shortens the class's run, and replays it on the policy as written.
func (r *reporter) example(ctx context.Context, g goalID, c *class) (a Access, err error) {
	a = r.newAccess(g, c)
	goal, u := r.here.goal(g), r.here.representative(c)
	trace := &policy.Trace{Witness: u}
	if steps := c.runs[g]; len(steps) > 0 {
		m := *r.here.model.Model
		m.Property = policy.Property{Name: a.Goal.Name, Subject: a.Example.Property.Subject, Condition: goal}
		if trace, err = m.Trace(ctx, m.Moves(r.here.trim(steps, u, g))); err != nil {
			return a, err
		}
	} else if r.here.isNewcomer(u) {
		trace = &policy.Trace{Joined: []policy.NewcomerID{a.Example.Property.Subject.Newcomer}, Witness: policy.UserID(len(r.here.policy.Users))}
	}
	if err := r.meaning.Replay(a.Example.Policy, a.Example.Property, trace); err != nil {
		return a, bug("a run to " + policy.Quote(a.Goal.Name) + " does not replay: " + err.Error())
	}
	a.Example.Verdict, a.Example.Trace = policy.Reachable, trace
	if translation := r.here.written.Translation; translation != nil {
		if err := translation.Confirm(a.Example.Policy, a.Example.Property, trace); err != nil {
			return a, err
		}
	}
	if a.Causes = r.lockstep.causesOfAccess(trace, g); len(a.Causes) == 0 {
		return a, bug("a run to " + policy.Quote(a.Goal.Name) + " is one of both policies, but one was found to have none")
	}
	return a, nil
}
