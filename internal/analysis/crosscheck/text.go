package crosscheck

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/rolereach/rolereach/internal/support/printable"
)

// mostListed is how many questions of a kind the text names. JSON has them all.
const mostListed = 10

// WriteText writes the tables, and a conclusion.
func (s *Summary) WriteText(w io.Writer) error {
	var b strings.Builder
	if s.Brief {
		writeTable(&b, s.totals, false)
	} else {
		s.writeProperties(&b)
	}
	s.writeList(&b, Unconfirmed)
	s.writeList(&b, Faulty)
	fmt.Fprintln(&b, s.conclusion())
	if len(s.Shrunk) > 0 {
		fmt.Fprintln(&b, "A small input that shows it: rolereach crosscheck", printable.String(strings.Join(s.Shrunk, " ")))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (s *Summary) writeProperties(b *strings.Builder) {
	var byProperty [][]Question
	for _, q := range s.questions {
		if q.Step == 0 {
			byProperty = append(byProperty, nil)
		}
		byProperty[q.Property] = append(byProperty[q.Property], q)
	}
	for _, steps := range byProperty {
		fmt.Fprintln(b, printable.String(steps[0].Input+": "+steps[0].Name))
		var sums totals
		for i, q := range steps {
			sums.add(q.Answers)
			if len(steps) > 1 && (i == 0 || q.verdict() != steps[i-1].verdict()) {
				fmt.Fprintln(b, strings.TrimRight(fmt.Sprintf("  from step %d: %-11s  %s", i, q.verdict(), printable.String(q.Change)), " "))
			}
		}
		writeTable(b, sums, true)
	}
}

func writeTable(b *strings.Builder, sums totals, withNotes bool) {
	var aligned strings.Builder
	table := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  ENGINE\tVERDICT\tTIME\tSTATES\tCUBES\tCHECKED\t")
	for _, t := range sums {
		note := ""
		if withNotes {
			note = printable.String(t.reason)
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\t%s\t%s\t%s\t%s\n", t.contender.Name, tally(t.outcomes), timeText(t.elapsed),
			countText(t.largest.States), countText(t.largest.Cubes), countText(t.checked), note)
	}
	table.Flush()
	for line := range strings.Lines(aligned.String()) {
		fmt.Fprintln(b, strings.TrimRight(line, " \n"))
	}
	fmt.Fprintln(b)
}

// tally gives a lone outcome by its name, and several with their counts.
func tally(counts map[Outcome]int) string {
	var parts []string
	for _, outcome := range outcomes() {
		if n := counts[outcome]; n == 1 && len(counts) == 1 {
			return string(outcome)
		} else if n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", outcome))
		}
	}
	return strings.Join(parts, ", ")
}

func countText(n int) string {
	if n == 0 {
		return "-"
	}
	return strconv.Itoa(n)
}

func timeText(d time.Duration) string {
	switch {
	case d == 0:
		return "-"
	case d < time.Second:
		return fmt.Sprintf("%.2f ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

func (s *Summary) writeList(b *strings.Builder, status Status) {
	listed := 0
	for i := range s.questions {
		if q := &s.questions[i]; listed < mostListed && q.Status() == status {
			fmt.Fprintln(b, printable.String(q.describe()))
			listed++
		}
	}
	if more := s.statuses[status] - listed; more > 0 {
		fmt.Fprintf(b, "and %d more\n", more)
	}
}

func (s *Summary) conclusion() string {
	asked := fmt.Sprintf("%d questions", s.statuses[Agreed]+s.statuses[Unconfirmed]+s.statuses[Faulty])
	if asked == "1 questions" {
		asked = "1 question"
	}
	if s.inputs > 1 {
		asked += fmt.Sprintf(" about %d inputs", s.inputs)
	}
	switch s.Status() {
	case Faulty:
		return fmt.Sprintf("The engines disagree or fail on %d of %s. This is a bug in rolereach.", s.statuses[Faulty], asked)
	case Unconfirmed:
		return fmt.Sprintf("Not confirmed: fewer than two engines decided %d of %s.", s.statuses[Unconfirmed], asked)
	}
	return fmt.Sprintf("The engines that decided agree on %s: %s.", asked, tally(s.verdicts))
}
