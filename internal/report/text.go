package report

import (
	"bufio"
	"fmt"
	"strconv"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

const indent = "    "

type textFormat struct {
	out     *bufio.Writer
	options Options

	reports, failures int
	all, last         Tally
	lastChange        *Change
	verdictChanges    int
}

func (t *textFormat) add(r *Report) {
	if r.Change == nil || r.Change.Step == 0 {
		fmt.Fprintf(t.out, "%s\n\n", printable.String(r.File))
	}
	if r.Change != nil {
		fmt.Fprintln(t.out, r.Change.title())
	}
	spaced := false
	for i := range r.Results {
		if r.Change == nil || r.Change.Step == 0 {
			t.headline(&r.Results[i], "")
			spaced = t.story(&r.Results[i], r.File)
		} else {
			spaced = t.update(&r.Results[i], r.File)
		}
	}
	if !spaced {
		fmt.Fprintln(t.out)
	}
	t.reports++
	t.all.Add(r)
	t.last, t.lastChange = tallyOf(r), r.Change
}

// update gives a result after a change in one line, with the run or the explanation only when it is new.
func (t *textFormat) update(r *Result, file string) (spaced bool) {
	note := "; unchanged, "
	if r.Changed {
		t.verdictChanges++
		note = "; CHANGED, "
	}
	t.headline(r, note+reuseText(r.Reuse))
	isNews := r.Run != nil && !r.SameRun || t.options.Explained && r.Changed
	return isNews && t.story(r, file)
}

func (t *textFormat) headline(r *Result, note string) {
	word, color := "holds   ", "32"
	switch r.Status() {
	case policy.Violated:
		word, color = "VIOLATED", "1;31"
	case policy.Undecided:
		word, color = "UNKNOWN ", "1;33"
	case policy.Holds:
	}
	if t.options.Color {
		word = "\x1b[" + color + "m" + word + "\x1b[0m"
	}
	if note == "" && r.Reuse.Kind != engine.Scratch {
		note = "; " + reuseText(r.Reuse)
	}
	fmt.Fprintf(t.out, "%s  %s (%s%s)\n", word, r.title(), r.finding(), note)
}

func (t *textFormat) story(r *Result, file string) (spaced bool) {
	WriteStory(t.out, r, file, indent)
	fmt.Fprintln(t.out)
	return true
}

// WriteStory tells a result, with each line indented: the claim, and then the run or the assurance that there is none.
// The caller learns of a failed write when it flushes out.
func WriteStory(out *bufio.Writer, r *Result, file, indent string) {
	if r.Claim != "" {
		fmt.Fprintf(out, "%s%s%s\n", indent, r.Claim, at(r.Position, file))
	}
	if r.Run != nil {
		WriteRun(out, r.Run, file, indent)
	} else if r.Verdict == policy.Unreachable {
		fmt.Fprintf(out, "%s%s\n", indent, r.assurance())
	}
	for _, line := range r.Explanation {
		fmt.Fprintf(out, "%s%s\n", indent, printable.String(line))
	}
}

// WriteRun is the part of [WriteStory] that tells the run.
func WriteRun(out *bufio.Writer, run *frontend.Run, file, indent string) {
	for _, party := range run.Parties {
		if opening := opening(party); opening != "" {
			fmt.Fprintf(out, "%s%s\n", indent, opening)
		}
	}
	width := len(strconv.Itoa(len(run.Steps)))
	under := fmt.Sprintf("%s%*s", indent, width+len(". "), "")
	grounds := map[*frontend.Act]string{}
	var line []byte
	for i := range run.Steps {
		step := &run.Steps[i]
		if grounds[step.Act] == "" {
			grounds[step.Act] = "\n" + under + "by " + step.Rule + at(step.Position, file) + "\n"
		}
		number := strconv.Itoa(i + 1)
		line = append(line[:0], under[:len(indent)+width-len(number)]...)
		line = append(append(line, number...), ". "...)
		line = append(step.AppendSentence(line), grounds[step.Act]...)
		_, _ = out.Write(line)
		writeStatements(out, step.Statements, under)
	}
	fmt.Fprintf(out, "%s%s\n", indent, conclusion(run))
	writeStatements(out, run.Closing, under)
}

func writeStatements(out *bufio.Writer, statements []string, indent string) {
	for _, statement := range statements {
		fmt.Fprintf(out, "%s%s\n", indent, printable.String(statement))
	}
}

func (t *textFormat) fail(Failure) { t.failures++ }

func (t *textFormat) finish() error {
	switch {
	case t.reports == 0:
		return nil
	case t.lastChange != nil:
		fmt.Fprintf(t.out, "After %s: %s. Verdicts changed %s.", count(t.lastChange.Step, "change", "changes"), t.last, count(t.verdictChanges, "time", "times"))
		if t.options.EveryStep {
			fmt.Fprintf(t.out, " Over all steps: %s.", t.all)
		}
	case t.reports > 1:
		fmt.Fprintf(t.out, "%s in %d files: %s.", count(t.all.total(), "property", "properties"), t.reports, t.all)
	default:
		fmt.Fprintf(t.out, "%s: %s.", count(t.all.total(), "property", "properties"), t.all)
	}
	if t.failures > 0 {
		fmt.Fprintf(t.out, " %s could not be checked.", count(t.failures, "input", "inputs"))
	}
	fmt.Fprintln(t.out)
	return nil
}
