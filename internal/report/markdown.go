package report

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/support/printable"
)

const (
	// markdownBytes leaves room under the 65,536 characters that GitHub takes in a comment.
	markdownBytes = 60_000
	markdownSteps = 30 // of a longer run, only the two ends are shown
	markdownLines = 200
	markdownRunes = 300 // of a title, and five times as many of a line
)

// markdown keeps every name inside a code span or a fenced block, where nothing is markup, a link or a mention.
type markdown struct {
	*Writer
	room int
}

func (w *Writer) writeMarkdown() {
	m := &markdown{w, markdownBytes}
	title := "## rolereach"
	if subject := w.subject(); subject != "" {
		title += ": " + codeSpan(subject)
	}
	m.write(title + "\n\n")
	for _, r := range w.reports {
		if r.question != "" {
			m.write(codeSpan(r.question) + "\n\n")
		}
	}
	if summary := w.summary(); summary != "" {
		m.write("**" + summary + "**\n\n")
	}
	left := 0
	for _, f := range w.failures {
		if !m.write("### Not checked\n\n" + fenced(printable.String(f.Message)+"\n")) {
			left++
		}
	}
	var notes []string
	for _, r := range w.judged() {
		notes = slices.Concat(notes, r.notes, r.goneLines())
	}
	if len(notes) > 0 {
		m.write(fenced(textOf(func(out *bufio.Writer) { writeLines(out, notes, "") })))
	}
	all := byLevel(w.judged())
	firstPassing := slices.IndexFunc(all, func(r listed) bool { return r.level() == passing })
	for i, r := range all {
		if i == firstPassing && left == 0 {
			fmt.Fprintf(w.out, "<details>\n<summary>%s in order</summary>\n\n", count(len(all)-i, "result is", "results are"))
			defer fmt.Fprint(w.out, "</details>\n")
		}
		if left > 0 || !m.write(m.section(r)) {
			left++
		}
	}
	if left > 0 {
		fmt.Fprintf(w.out, "**This is cut short to fit in a comment: %s left out. The text and JSON formats have everything.**\n\n", count(left, "result is", "results are"))
	}
}

// write reports false, and writes nothing, when there is no room.
func (m *markdown) write(text string) bool {
	if len(text) > m.room {
		return false
	}
	m.room -= len(text)
	_, _ = m.out.WriteString(text)
	return true
}

func (m *markdown) section(r listed) string {
	title := "### " + capitalised(r.label()) + ": " + codeSpan(r.title())
	if r.in.Change != nil {
		title += " at " + codeSpan(r.in.Change.title())
	} else if len(m.reports) > 1 {
		title += " in " + codeSpan(r.in.File)
	}
	return title + "\n\n" + fenced(textOf(func(out *bufio.Writer) {
		if finding := r.finding(); finding != "" {
			fmt.Fprintln(out, finding)
		}
		writeDetails(out, r.Result, runStyle{file: r.in.File, most: markdownSteps})
	}))
}

// fence has more backticks than stand together anywhere in the text.
func fence(text string, least int) string {
	marks := strings.Repeat("`", least)
	for strings.Contains(text, marks) {
		marks += "`"
	}
	return marks
}

func codeSpan(text string) string {
	text = clipped(printable.String(text), markdownRunes)
	marks := fence(text, 1)
	if len(marks) > 1 {
		text = " " + text + " "
	}
	return marks + text + marks
}

func fenced(text string) string {
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	if more := len(lines) - markdownLines; more > 0 {
		lines = append(lines[:markdownLines], count(more, "more line is", "more lines are")+" left out.")
	}
	for i := range lines {
		lines[i] = clipped(lines[i], 5*markdownRunes)
	}
	text = strings.Join(lines, "\n")
	marks := fence(text, len("```"))
	return marks + "text\n" + text + "\n" + marks + "\n\n"
}
