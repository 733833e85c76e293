package access

import (
	"encoding/binary"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis/probing"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Survey finds out which classes can reach which goals.
type Survey struct {
	*Model
	Classes []*Class

	goals    []GoalID // that any class may want
	relevant system.Slice
	sliced   logic.System
	// enough is the verdict after which a goal is no longer wanted, and peer the survey that then need not decide it.
	enough policy.Verdict
	peer   *Survey

	// These are made on demand.
	walker    *probing.Walker
	watchers  [][]GoalID // by literal: the goals that may become true when it does
	loans     [][]loan   // by goal, the latest first
	borrowing bool
	staffing  []logic.Step // that appoint administrators
}

// Class is cohorts that start alike, as far as a survey's goals can tell. What one of their users can reach, all can.
type Class struct {
	Cohorts                  []CohortID
	Wanted, Reached, Refuted GoalSet

	user   policy.UserID // the sample's user who stands for them
	runs   map[GoalID][]logic.Step
	reason string // why the engine last gave up
}

// NewSurvey slices the model for some of its goals. It has no class yet.
func NewSurvey(m *Model, goals []GoalID) *Survey {
	var terms []logic.Conjunction
	for _, g := range goals {
		terms = append(terms, m.Terms[g]...)
	}
	s := &Survey{Model: m, goals: goals, loans: make([][]loan, len(m.Terms)), relevant: system.NewSlice(&m.System, m.ByEffect.Of, terms), sliced: m.System}
	s.sliced.Rules = system.Select(s.relevant, nil, m.Rules)
	return s
}

// Contrast makes two surveys look only for what can be reached here and not there: a goal is no longer wanted once it is
// refuted here or reached there. Their samples must number cohorts alike, and each class is added to both with the same Wanted.
func Contrast(here, there *Survey) {
	here.enough, here.peer = policy.Unreachable, there
	there.enough, there.peer = policy.Reachable, here
}

// AppendStart encodes what the goals can tell of a cohort's start. Each kind of newcomer differs from all others.
func (s *Survey) AppendStart(key []byte, cohort CohortID) []byte {
	switch u := s.Sample.First(cohort); {
	case u == Absent:
		return append(key, 'a')
	case s.Sample.isNewcomer(u):
		return binary.LittleEndian.AppendUint32(append(key, 'n'), uint32(u))
	}
	for _, v := range s.Start(cohort).Held {
		if s.relevant.Reads(v) {
			key = binary.LittleEndian.AppendUint32(append(key, 'v'), uint32(v))
		}
	}
	return append(key, '.')
}

// Add asks about a class. Those whom the sample does not have can reach nothing.
func (s *Survey) Add(cohorts []CohortID, wanted GoalSet) *Class {
	empty := func() GoalSet { return make(GoalSet, len(wanted)) }
	c := &Class{Cohorts: cohorts, Wanted: wanted, Reached: empty(), Refuted: empty(), user: s.Sample.First(cohorts[0])}
	if s.Classes = append(s.Classes, c); c.user == Absent {
		c.Refuted.Unite(wanted)
	}
	return c
}

// addAll asks some cohorts about every goal.
func (s *Survey) addAll(cohorts []CohortID) {
	for _, alike := range Classify(cohorts, s.AppendStart) {
		wanted := bitset.New[GoalID](len(s.Terms))
		wanted.AddAll(s.goals)
		s.Add(alike, wanted)
	}
}

func (c *Class) isPending(g GoalID) bool {
	return c.Wanted.Has(g) && !c.Reached.Has(g) && !c.Refuted.Has(g)
}

func (c *Class) hasPending() bool {
	for i, word := range c.Wanted {
		if word&^c.Reached[i]&^c.Refuted[i] != 0 {
			return true
		}
	}
	return false
}

// pending is the goals that are still to be decided for any of the classes.
func (s *Survey) pending(classes ...*Class) GoalSet {
	all := bitset.New[GoalID](len(s.Terms))
	for _, c := range classes {
		for i, word := range c.Wanted {
			all[i] |= word &^ c.Reached[i] &^ c.Refuted[i]
		}
	}
	return all
}

func withPending(classes []*Class) []*Class {
	return slices.DeleteFunc(slices.Clone(classes), func(c *Class) bool { return !c.hasPending() })
}

// reach keeps the steps, which must not be changed afterwards.
func (s *Survey) reach(c *Class, g GoalID, steps []logic.Step) {
	if len(steps) > 0 && !s.borrowing {
		s.loans[g] = slices.Insert(s.loans[g][:min(len(s.loans[g]), maxLoans-1)], 0, loan{steps: steps, user: c.user})
	}
	if c.Reached.Add(g); s.enough == policy.Reachable {
		c.Wanted.Remove(g)
		return
	}
	if c.runs == nil {
		c.runs = map[GoalID][]logic.Step{}
	}
	c.runs[g] = steps
}

func (s *Survey) refute(b batch) {
	for _, c := range b.classes {
		for _, g := range b.goals {
			if c.Refuted.Add(g); s.enough == policy.Unreachable {
				c.Wanted.Remove(g)
			}
		}
	}
}
