package crosscheck

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/engine"
)

// Question is one property at one step, with every contender's answer.
type Question struct {
	Input    string
	Property int // its index
	Name     string
	Step     int    // 0 is the original policy
	Change   string // what led to the step
	Answers  []Answer
}

func questionsOf(c *Case) []Question {
	var questions []Question
	for n, step := range append([]Step{{}}, c.Steps...) {
		for i, property := range c.Policy.Properties {
			questions = append(questions, Question{Input: c.Name, Property: i, Name: property.Name, Step: n, Change: step.Text})
		}
	}
	return questions
}

// Status is what the answers add up to. A higher one is worse.
type Status uint8

// The statuses.
const (
	Agreed      Status = iota // at least two engines gave a verdict, and all gave the same
	Unconfirmed               // fewer than two gave one
	Faulty                    // verdicts differ, or a contender failed
)

func (s Status) String() string { return [...]string{"agreed", "unconfirmed", "faulty"}[s] }

// Status counts an engine once, however many of its variants decided.
func (q *Question) Status() Status {
	switch {
	case len(q.witnesses()) > 0:
		return Faulty
	case q.deciders() < 2:
		return Unconfirmed
	}
	return Agreed
}

func (q *Question) deciders() int {
	engines := map[engine.Name]bool{}
	for _, a := range q.Answers {
		if a.Outcome.Decided() {
			engines[a.Contender.Engine] = true
		}
	}
	return len(engines)
}

// verdict is Unknown unless the engines agree.
func (q *Question) verdict() Outcome {
	if q.Status() != Agreed {
		return Unknown
	}
	return q.Answers[slices.IndexFunc(q.Answers, func(a Answer) bool { return a.Outcome.Decided() })].Outcome
}

func (q *Question) with(outcome Outcome) []Answer {
	return slices.DeleteFunc(slices.Clone(q.Answers), func(a Answer) bool { return a.Outcome != outcome })
}

// witnesses are the fewest and quickest contenders that show a fault, and none when there is no fault.
func (q *Question) witnesses() []*Contender {
	if failed := q.with(Failed); len(failed) > 0 {
		return []*Contender{failed[0].Contender}
	}
	yes, no := q.with(Reachable), q.with(Unreachable)
	if len(yes) == 0 || len(no) == 0 {
		return nil
	}
	quicker := func(a, b Answer) int { return int(a.Elapsed.Microseconds() - b.Elapsed.Microseconds()) }
	return []*Contender{slices.MinFunc(yes, quicker).Contender, slices.MinFunc(no, quicker).Contender}
}

func firstFault(questions []Question) *Question {
	for i := range questions {
		if questions[i].Status() == Faulty {
			return &questions[i]
		}
	}
	return nil
}

// describe says where a question that is not agreed is, and what is wrong with it.
func (q *Question) describe() string {
	where := fmt.Sprintf("%s, %q", q.Input, q.Name)
	if q.Step > 0 {
		where += fmt.Sprintf(", step %d", q.Step)
	}
	if q.Status() == Unconfirmed {
		return where + ": fewer than two engines decided"
	}
	if failed := q.with(Failed); len(failed) > 0 {
		return fmt.Sprintf("%s: %s failed: %s", where, failed[0].Contender.Name, failed[0].Reason)
	}
	names := func(outcome Outcome) string {
		var list []string
		for _, a := range q.with(outcome) {
			list = append(list, a.Contender.Name)
		}
		return strings.Join(list, ", ")
	}
	return fmt.Sprintf("%s: unreachable for %s; reachable for %s", where, names(Unreachable), names(Reachable))
}
