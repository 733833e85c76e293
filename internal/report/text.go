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

// textTotals is what the last line of text sums up.
type textTotals struct {
	reports        int
	all, last      Tally
	lastChange     *Change
	verdictChanges int
}

func (r *Report) writeText(w *Writer) {
	isFirst := r.Change == nil || r.Change.Step == 0
	if isFirst {
		fmt.Fprintf(w.out, "%s\n\n", printable.String(r.File))
	}
	if r.Change != nil {
		fmt.Fprintln(w.out, r.Change.title())
	}
	spaced := false
	for i := range r.Results {
		result, note := &r.Results[i], ""
		if !isFirst {
			note = w.totals.noteChange(result)
		}
		w.headline(result, note)
		// After a change, the run or the explanation is given only when it is new.
		if spaced = isFirst || result.Run != nil && !result.SameRun || w.options.Explained && result.Changed; spaced {
			writeDetails(w.out, result, r.File, indent)
			fmt.Fprintln(w.out)
		}
	}
	if !spaced {
		fmt.Fprintln(w.out)
	}
	w.totals.reports++
	w.totals.all.Add(r)
	w.totals.last, w.totals.lastChange = tallyOf(r), r.Change
}

// noteChange counts a changed verdict, and says how a result compares with that of the step before.
func (t *textTotals) noteChange(r *Result) string {
	if !r.Changed {
		return "; unchanged, " + reuseText(r.Reuse)
	}
	t.verdictChanges++
	return "; CHANGED, " + reuseText(r.Reuse)
}

func (w *Writer) headline(r *Result, note string) {
	word, color := "holds   ", "32"
	switch r.Status() {
	case policy.Violated:
		word, color = "VIOLATED", "1;31"
	case policy.Undecided:
		word, color = "UNKNOWN ", "1;33"
	case policy.Holds:
	}
	if w.options.Color {
		word = "\x1b[" + color + "m" + word + "\x1b[0m"
	}
	if note == "" && r.Reuse.Kind != engine.Scratch {
		note = "; " + reuseText(r.Reuse)
	}
	fmt.Fprintf(w.out, "%s  %s (%s%s)\n", word, r.title(), r.finding(), note)
}

// writeDetails indents each line: the claim, and then the run or the assurance that there is none.
func writeDetails(out *bufio.Writer, r *Result, file, indent string) {
	if r.Claim != "" {
		fmt.Fprintf(out, "%s%s%s\n", indent, r.Claim, at(r.Position, file))
	}
	if r.Run != nil {
		writeRun(out, r.Run, file, indent)
	} else if r.Verdict == policy.Unreachable {
		fmt.Fprintf(out, "%s%s\n", indent, r.assurance())
	}
	writeLines(out, r.Explanation, indent)
}

func writeRun(out *bufio.Writer, run *frontend.Run, file, indent string) {
	for _, opening := range openings(run) {
		fmt.Fprintf(out, "%s%s\n", indent, opening)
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
		writeLines(out, step.Statements, under)
	}
	fmt.Fprintf(out, "%s%s\n", indent, conclusion(run))
	writeLines(out, run.Closing, under)
}

func writeLines(out *bufio.Writer, lines []string, indent string) {
	for _, line := range lines {
		fmt.Fprintf(out, "%s%s\n", indent, printable.String(line))
	}
}

func (w *Writer) writeTotals() {
	t := &w.totals
	switch {
	case t.reports == 0:
		return
	case t.lastChange != nil:
		fmt.Fprintf(w.out, "After %s: %s. Verdicts changed %s.", count(t.lastChange.Step, "change", "changes"), t.last, count(t.verdictChanges, "time", "times"))
		if w.options.EveryStep {
			fmt.Fprintf(w.out, " Over all steps: %s.", t.all)
		}
	case t.reports > 1:
		fmt.Fprintf(w.out, "%s in %d files: %s.", count(t.all.total(), "property", "properties"), t.reports, t.all)
	default:
		fmt.Fprintf(w.out, "%s: %s.", count(t.all.total(), "property", "properties"), t.all)
	}
	if len(w.failures) > 0 {
		fmt.Fprintf(w.out, " %s could not be checked.", count(len(w.failures), "input", "inputs"))
	}
	fmt.Fprintln(w.out)
}
