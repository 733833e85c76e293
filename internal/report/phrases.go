package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Tally counts results by status.
type Tally struct {
	Holds, Violated, Unknown int
	Accepted                 int // violated, as a baseline allows
}

// Add counts a report's results.
func (t *Tally) Add(r *Report) {
	for i := range r.Results {
		switch standing := r.Results[i].Standing(); {
		case standing == policy.Violated:
			t.Violated++
		case standing == policy.Undecided:
			t.Unknown++
		case r.Results[i].Status() == policy.Violated:
			t.Accepted++
		default:
			t.Holds++
		}
	}
}

func tallyOf(reports ...*Report) Tally {
	var t Tally
	for _, r := range reports {
		t.Add(r)
	}
	return t
}

func (t Tally) total() int { return t.Holds + t.Violated + t.Unknown + t.Accepted }

// String gives the counts that are not 0, the worst first.
func (t Tally) String() string {
	var parts []string
	if t.Violated > 0 {
		parts = append(parts, strconv.Itoa(t.Violated)+" violated")
	}
	if t.Unknown > 0 {
		parts = append(parts, strconv.Itoa(t.Unknown)+" unknown")
	}
	if t.Accepted > 0 {
		parts = append(parts, strconv.Itoa(t.Accepted)+" violated but accepted")
	}
	if t.Holds > 0 {
		parts = append(parts, count(t.Holds, "holds", "hold"))
	}
	return strings.Join(parts, ", ")
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}

// statusText follows a property's title in a sentence.
func statusText(status policy.Status) string {
	if status == policy.Holds {
		return "holds"
	}
	return "is " + status.String()
}

// assurance says what an unreachable goal means for this kind of property.
func (r *Result) assurance() string {
	if r.Kind == policy.Always {
		return "No sequence of permitted actions breaks this."
	}
	return "No sequence of permitted actions brings this about."
}

func reuseText(reuse engine.Reuse) string {
	switch reuse.Kind {
	case engine.RunReplays:
		return "the run still replays"
	case engine.RunRepaired:
		return "the run was mended"
	case engine.ProofHolds:
		return "the proof still holds"
	case engine.Resumed:
		return fmt.Sprintf("the search resumed with %d kept", reuse.Kept)
	default:
		return "nothing reused"
	}
}

// place says where something is written, naming the file only when it is not the report's own.
func place(at policy.Position, file string) string {
	switch {
	case at.Line == 0:
		return ""
	case at.File == file || at.File == "":
		return "line " + strconv.Itoa(int(at.Line))
	}
	return "line " + strconv.Itoa(int(at.Line)) + " of " + printable.String(at.File)
}

// at is [place] as the end of a sentence.
func at(position policy.Position, file string) string {
	if position.Line == 0 {
		return ""
	}
	return ", " + place(position, file)
}

// openings say what the parties have at the start, where there is something to say.
func openings(run *frontend.Run) (sentences []string) {
	for _, p := range run.Parties {
		switch holds := strings.Join(p.Holds, ", "); {
		case p.Joins && holds != "":
			sentences = append(sentences, p.Text+" joins, holding "+holds+".")
		case p.Joins:
			sentences = append(sentences, p.Text+" joins.")
		case holds != "":
			sentences = append(sentences, p.Text+" starts with "+holds+".")
		}
	}
	return sentences
}

func conclusion(r *frontend.Run) string {
	if len(r.Steps) == 0 {
		return "Already " + r.Ending + "."
	}
	return "Now " + r.Ending + "."
}

func (c *Change) title() string {
	if c.Step == 0 {
		return "step 0: the original policy"
	}
	return "step " + strconv.Itoa(c.Step) + ": " + printable.String(c.Text)
}

// shownNames is how many people or goals a sentence names. JSON has them all.
const shownNames = 8

func someOf(total int, name func(int) string) string {
	names := make([]string, min(total, shownNames))
	for i := range names {
		names[i] = name(i)
	}
	if total > shownNames {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), total-shownNames)
	}
	return strings.Join(names, ", ")
}

func clipped(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}

// groupBy keeps the order in which the keys first occur.
func groupBy[T any](all []T, key func(*T) string) (groups [][]T) {
	places := map[string]int{}
	for i := range all {
		k := key(&all[i])
		if _, known := places[k]; !known {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], all[i])
	}
	return groups
}
