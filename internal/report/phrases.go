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
}

// Add counts a report's results.
func (t *Tally) Add(r *Report) {
	for i := range r.Results {
		switch r.Results[i].Status() {
		case policy.Holds:
			t.Holds++
		case policy.Violated:
			t.Violated++
		case policy.Undecided:
			t.Unknown++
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

func (t Tally) total() int { return t.Holds + t.Violated + t.Unknown }

// String gives the counts that are not 0, the worst first.
func (t Tally) String() string {
	var parts []string
	if t.Violated > 0 {
		parts = append(parts, strconv.Itoa(t.Violated)+" violated")
	}
	if t.Unknown > 0 {
		parts = append(parts, strconv.Itoa(t.Unknown)+" unknown")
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

// title keeps the property's keyword, without which a never that holds would read as its opposite.
func (r *Result) title() string {
	if r.Claim == "" {
		return printable.String(r.Name)
	}
	return r.Kind.String() + ` "` + printable.String(r.Name) + `"`
}

// statusText follows a property's title in a sentence.
func statusText(status policy.Status) string {
	if status == policy.Holds {
		return "holds"
	}
	return "is " + status.String()
}

// finding is the verdict, in a few words that follow the status.
func (r *Result) finding() string {
	switch {
	case r.Verdict == policy.Unknown && r.Reason != "":
		return printable.String(r.Reason)
	case r.Run == nil:
		return r.Verdict.String()
	case len(r.Run.Steps) == 0:
		return "reachable at the start"
	}
	return "reachable in " + count(len(r.Run.Steps), "step", "steps")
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
