package access

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/shortest"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// bySurvey stands for the engine in an example.
const bySurvey engine.Name = "survey"

// Group is people who can all make one run, each in the place of its witness; or for whom the goal is undecided.
type Group struct {
	People
	// Example is about the first of them. Its verdict is Reachable or Unknown.
	Example analysis.Result
}

// Length is the number of steps in the example. Without a run it is more than any has.
func (g *Group) Length() int {
	if g.Example.Trace == nil {
		return math.MaxInt32
	}
	return len(g.Example.Trace.Steps)
}

// For is the example about another of the group's users, with its run replayed.
func (g *Group) For(meaning *policy.Meaning, u policy.UserID) (analysis.Result, error) {
	r := g.Example
	if r.Property.Subject.User = u; r.Trace == nil {
		return r, nil
	}
	r.Trace = Swapped(r.Trace, u)
	return r, replay(meaning, &r)
}

func replay(meaning *policy.Meaning, r *analysis.Result) error {
	if err := meaning.Replay(r.Policy, r.Property, r.Trace); err != nil {
		return bug("a run to " + policy.Quote(r.Property.Name) + " does not replay: " + err.Error())
	}
	return nil
}

func bug(message string) error { return &evidence.SelfCheckError{Err: errors.New(message)} }

const (
	// enoughWhenLate is how many examples still get their runs after a limit. One without a replayed run is undecided.
	enoughWhenLate = 20
	// shortened is how many examples of a survey get a full share of effort for a shorter run. The rest share as much again.
	shortened = 8
)

// Examples makes results of what a survey has found.
type Examples struct {
	survey  *Survey
	meter   *method.Meter
	meaning *policy.Meaning
	effort  method.Work
	wanted  int // how many runs may be asked for
	made    int

	goal   GoalID // that the finder is for
	finder *shortest.Finder
}

// Examples is for a survey that has been solved. It is quickest when it is asked goal by goal.
func (s *Survey) Examples(ctx context.Context, runs analysis.Runs) *Examples {
	e := &Examples{survey: s, meter: method.NewMeter(ctx), meaning: policy.NewMeaning(s.doc.Policy), effort: runs.Effort()}
	for _, c := range s.Classes {
		for i, word := range c.Wanted {
			e.wanted += GoalSet{word & c.Reached[i]}.Count()
		}
	}
	return e
}

// Undecided restates a property of the document for the first of some people, with the reason why the classes have no answer.
func (e *Examples) Undecided(property policy.Property, people People, classes ...*Class) analysis.Result {
	if property.Except, property.Alone = nil, e.survey.alone; len(people.Users) > 0 {
		property.Subject = policy.Subject{Scope: policy.OneUser, User: people.Users[0]}
	} else {
		property.Subject = policy.Subject{Scope: policy.OneNewcomer, Newcomer: people.Newcomers[0]}
	}
	r := analysis.Result{Policy: e.survey.doc.Policy.For(property), Property: property, Engine: bySurvey}
	for _, c := range classes {
		r.Reason = cmp.Or(r.Reason, c.reason)
	}
	if e.isLate() {
		r.Reason = analysis.ReasonFor(e.meter.Context)
	}
	return r
}

func (e *Examples) isLate() bool { return e.meter.Context.Err() != nil }

// Of is the result for a property whose goal is g, and for the first of some people of a class that has not been refuted.
// A run has been replayed on the document's policy.
func (e *Examples) Of(c *Class, g GoalID, property policy.Property, people People) (analysis.Result, error) {
	s, r := e.survey, e.Undecided(property, people, c)
	if !c.Reached.Has(g) || e.isLate() && e.made >= enoughWhenLate {
		return r, nil
	}
	e.made++
	short, err := e.shortRun(c, g)
	if err != nil {
		return r, err
	}
	if r.Trace = s.Sample.restate(short.Trace); len(people.Users) > 0 {
		r.Trace = Swapped(r.Trace, people.Users[0])
	}
	r.Verdict, r.Reason, r.Checked, r.Shortest = policy.Reachable, "", true, short.Shortest
	if err := replay(e.meaning, &r); err != nil || s.doc.Translation == nil {
		return r, err
	}
	return r, s.doc.Translation.Confirm(r.Policy, r.Property, r.Trace)
}

// shortRun gives a trace of the sample.
func (e *Examples) shortRun(c *Class, g GoalID) (r analysis.Result, err error) {
	s := e.survey
	m := *s.Compiled.Model
	m.Goals, m.Property = s.Terms[g], policy.Property{Condition: s.conditions[g], Alone: s.alone, Subject: policy.Subject{Scope: policy.OneUser, User: c.user}}
	r.Trace, r.Shortest = &policy.Trace{Witness: c.user}, true
	if s.Sample.isNewcomer(c.user) {
		m.Property.Subject = policy.Subject{Scope: policy.OneNewcomer, Newcomer: translate.NewcomerKind(s.base, c.user)}
		r.Trace = &policy.Trace{Joined: []policy.NewcomerID{m.Property.Subject.Newcomer}, Witness: policy.UserID(len(s.base.Users))}
	}
	steps := s.trim(c.runs[g], c.user, s.Terms[g]...)
	if len(steps) == 0 {
		return r, nil
	}
	if r.Trace, err = m.Trace(e.meter.Context, m.Moves(steps)); err != nil {
		return r, err
	}
	effort := e.effort
	if e.made > shortened && effort != shortest.Unlimited {
		effort = effort * shortened / method.Work(e.wanted)
	}
	const perRule = 50 // to prepare a search
	if r.Shortest = len(r.Trace.Steps) <= 1; r.Shortest || effort == 0 || e.isLate() {
		return r, nil
	}
	if e.finder == nil || e.goal != g {
		if e.made > shortened && effort < method.Work(perRule*len(m.Rules)) {
			return r, nil
		}
		e.goal, e.finder = g, shortest.New(e.meter, &m.System, e.effort)
	}
	turn, cancel := analysis.Share(e.meter.Context, 2*max(1, 1+e.wanted-e.made)) // no search may take the time of the runs after it
	defer cancel()
	err = r.ShortenBy(e.meter.Context, &m, e.finder.Find(method.NewMeter(turn), c.user, len(r.Trace.Steps), effort))
	return r, err
}
