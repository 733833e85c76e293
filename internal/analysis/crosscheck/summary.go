package crosscheck

import (
	"slices"
	"time"

	"github.com/rolereach/rolereach/internal/engine"
)

// Summary gathers the answers of any number of cases.
type Summary struct {
	// Brief keeps only the questions that are not agreed, and writes one table for all properties.
	Brief bool
	// Shrunk names the files that hold a small form of the faulty case.
	Shrunk []string

	inputs    int
	statuses  [Faulty + 1]int
	verdicts  map[Outcome]int
	totals    totals
	questions []Question
}

// Add counts the questions of one case.
func (s *Summary) Add(questions []Question) {
	if s.inputs++; s.verdicts == nil {
		s.verdicts = map[Outcome]int{}
	}
	for _, q := range questions {
		status := q.Status()
		s.statuses[status]++
		s.verdicts[q.verdict()]++
		s.totals.add(q.Answers)
		if !s.Brief || status != Agreed {
			s.questions = append(s.questions, q)
		}
	}
}

// Status is that of the worst question.
func (s *Summary) Status() Status {
	switch {
	case s.statuses[Faulty] > 0:
		return Faulty
	case s.statuses[Unconfirmed] > 0 || s.statuses[Agreed] == 0:
		return Unconfirmed
	}
	return Agreed
}

// total sums one contender's answers.
type total struct {
	contender *Contender
	outcomes  map[Outcome]int
	checked   int
	elapsed   time.Duration
	largest   engine.Stats
	reason    string // the first given for having no verdict
}

type totals []total

func (ts *totals) add(answers []Answer) {
	for _, a := range answers {
		i := slices.IndexFunc(*ts, func(t total) bool { return t.contender == a.Contender })
		if i < 0 {
			i, *ts = len(*ts), append(*ts, total{contender: a.Contender, outcomes: map[Outcome]int{}})
		}
		t := &(*ts)[i]
		t.outcomes[a.Outcome]++
		t.elapsed += a.Elapsed
		t.largest.States, t.largest.Cubes = max(t.largest.States, a.Stats.States), max(t.largest.Cubes, a.Stats.Cubes)
		if a.Checked {
			t.checked++
		}
		if t.reason == "" {
			t.reason = a.Reason
		}
	}
}
