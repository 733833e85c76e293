package report

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"strings"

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
	answers        int // of who or what
	lint           lintTotals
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
			writeDetails(w.out, result, runStyle{file: r.File, indent: indent})
			fmt.Fprintln(w.out)
		}
	}
	if !spaced {
		fmt.Fprintln(w.out)
	}
	if lines := slices.Concat(r.notes, r.goneLines()); len(lines) > 0 {
		writeLines(w.out, append(lines, ""), "")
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
	word, color := fmt.Sprintf("%-8s", r.label()), [...]string{failing: "1;31", undecided: "1;33", notable: "1", passing: "32"}[r.level()]
	if r.level() <= undecided {
		word = strings.ToUpper(word)
	}
	if w.options.Color {
		word = "\x1b[" + color + "m" + word + "\x1b[0m"
	}
	if note == "" && r.Reuse.Kind != engine.Scratch {
		note = "; " + reuseText(r.Reuse)
	}
	fmt.Fprintf(w.out, "%s  %s (%s%s)\n", word, r.title(), r.finding(), note)
}

// runStyle says how to write a run as text.
type runStyle struct {
	file   string // whose lines need no name
	indent string
	most   int // of a run with more steps, only the two ends are written; 0 for no bound
}

func (s runStyle) indented() runStyle {
	s.indent += indent
	return s
}

// writeDetails writes the claim, and then the run or the assurance that there is none.
func writeDetails(out *bufio.Writer, r *Result, style runStyle) {
	if r.Claim != "" {
		fmt.Fprintf(out, "%s%s%s\n", style.indent, r.Claim, at(r.Position, style.file))
	}
	if r.Run != nil {
		writeRun(out, r.Run, style)
	} else if r.Verdict == policy.Unreachable {
		fmt.Fprintf(out, "%s%s\n", style.indent, r.assurance())
	}
	writeViolators(out, r, style)
	writeLines(out, r.Explanation, style.indent)
}

func writeRun(out *bufio.Writer, run *frontend.Run, style runStyle) {
	indent := style.indent
	for _, opening := range openings(run) {
		fmt.Fprintf(out, "%s%s\n", indent, opening)
	}
	width := len(strconv.Itoa(len(run.Steps)))
	under := fmt.Sprintf("%s%*s", indent, width+len(". "), "")
	rules := map[*frontend.Act]string{}
	var line []byte
	for i := 0; i < len(run.Steps); i++ {
		if hidden := len(run.Steps) - style.most; style.most > 0 && hidden > 0 && i == style.most/2 {
			i += hidden
			fmt.Fprintf(out, "%s%s left out here.\n", under, count(hidden, "step is", "steps are"))
		}
		step := &run.Steps[i]
		if rules[step.Act] == "" {
			rules[step.Act] = "\n" + under + "by " + step.Rule + at(step.Position, style.file) + "\n"
		}
		number := strconv.Itoa(i + 1)
		line = append(line[:0], under[:len(indent)+width-len(number)]...)
		line = append(append(line, number...), ". "...)
		line = append(step.AppendSentence(line), rules[step.Act]...)
		_, _ = out.Write(line)
		writeLines(out, groundLines(step.Grounds), under)
		writeLines(out, step.Statements, under)
	}
	fmt.Fprintf(out, "%s%s\n", indent, conclusion(run))
	writeLines(out, groundLines(run.Grounds), under)
	writeLines(out, run.Closing, under)
}

func groundLines(grounds []frontend.Ground) (lines []string) {
	for _, ground := range grounds {
		lines = append(lines, ground.Sentence())
	}
	return lines
}

// textOf is what a function writes.
func textOf(write func(*bufio.Writer)) string {
	var text strings.Builder
	out := bufio.NewWriter(&text)
	write(out)
	_ = out.Flush() // a Builder cannot fail
	return text.String()
}

func writeLines(out *bufio.Writer, lines []string, indent string) {
	for _, line := range lines {
		fmt.Fprintf(out, "%s%s\n", indent, printable.String(line))
	}
}

func (w *Writer) writeTotals() {
	t := &w.totals
	switch {
	case t.lint.files > 0:
		fmt.Fprint(w.out, t.lint)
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
