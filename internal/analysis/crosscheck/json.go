package crosscheck

import (
	"encoding/json"
	"io"
)

const jsonVersion = 1

type jsonSummary struct {
	Version   int            `json:"version"`
	Status    string         `json:"status"`
	Inputs    int            `json:"inputs"`
	Counts    map[string]int `json:"counts"`
	Engines   []jsonTotal    `json:"engines"`
	Questions []jsonQuestion `json:"questions"`
	Shrunk    []string       `json:"shrunk,omitempty"`
}

type jsonTotal struct {
	Engine   string          `json:"engine"`
	Outcomes map[Outcome]int `json:"outcomes"`
	Checked  int             `json:"checked"`
	Seconds  float64         `json:"seconds"`
}

type jsonQuestion struct {
	Input   string       `json:"input"`
	Name    string       `json:"name"`
	Step    int          `json:"step"`
	Change  string       `json:"change,omitempty"`
	Status  string       `json:"status"`
	Verdict Outcome      `json:"verdict"`
	Answers []jsonAnswer `json:"answers"`
}

type jsonAnswer struct {
	Engine      string  `json:"engine"`
	Outcome     Outcome `json:"outcome"`
	Reason      string  `json:"reason,omitempty"`
	Checked     bool    `json:"checked"`
	Seconds     float64 `json:"seconds"`
	States      int     `json:"states,omitempty"`
	Transitions int     `json:"transitions,omitempty"`
	Cubes       int     `json:"cubes,omitempty"`
}

// WriteJSON writes one object on one line.
func (s *Summary) WriteJSON(w io.Writer) error {
	out := jsonSummary{jsonVersion, s.Status().String(), s.inputs, map[string]int{}, []jsonTotal{}, []jsonQuestion{}, s.Shrunk}
	for status, count := range s.statuses {
		out.Counts[Status(status).String()] = count
	}
	for _, t := range s.totals {
		out.Engines = append(out.Engines, jsonTotal{t.contender.Name, t.outcomes, t.checked, t.elapsed.Seconds()})
	}
	for _, q := range s.questions {
		answers := make([]jsonAnswer, len(q.Answers))
		for i, a := range q.Answers {
			answers[i] = jsonAnswer{a.Contender.Name, a.Outcome, a.Reason, a.Checked, a.Elapsed.Seconds(), a.Stats.States, a.Stats.Transitions, a.Stats.Cubes}
		}
		out.Questions = append(out.Questions, jsonQuestion{q.Input, q.Name, q.Step, q.Change, q.Status().String(), q.verdict(), answers})
	}
	return json.NewEncoder(w).Encode(out)
}
