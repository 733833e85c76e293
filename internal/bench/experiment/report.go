package experiment

import (
	"encoding/csv"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/bench/experiment/chart"
	"github.com/rolereach/rolereach/internal/support/atomicfile"
	"github.com/rolereach/rolereach/internal/support/printable"
)

// report is a Markdown page in the making, with its plots.
type report struct {
	results
	page  strings.Builder
	plots map[string]*chart.Chart // by file name
}

// Report writes results.csv, report.md and the plots in the suite's folder, and returns the text of report.md.
func (r *Record) Report() (string, error) {
	out := report{results: r.results(), plots: map[string]*chart.Chart{}}
	fmt.Fprintf(&out.page, "# %s\n\nSubject: %s.\nThe papers' inputs are not available, so these are generated to their sizes.\n\nSettings: %s.\n",
		r.suite.Name, r.suite.Summary, markdownText(r.stamp))
	if r.suite.Flag == "policy" && r.settings.Policy != nil {
		out.page.WriteString("\nB5 and B6 are not generated: they ask the given policy's first reachable and first unreachable goal.\n")
	}
	r.suite.report(&out)
	files := map[string]func(io.Writer) error{
		"results.csv": out.writeCSV,
		"report.md":   func(w io.Writer) error { _, err := io.WriteString(w, out.page.String()); return err },
	}
	for name, plot := range out.plots {
		files[name] = plot.WriteSVG
	}
	for name, fill := range files {
		if err := atomicfile.Write(filepath.Join(r.folder, name), fill); err != nil {
			return "", err
		}
	}
	return out.page.String(), nil
}

func (rs results) writeCSV(w io.Writer) error {
	rows := [][]string{{"group", "setting", "instance", "method", "outcome", "seconds", "changes", "states", "transitions", "cubes"}}
	for _, o := range rs {
		rows = append(rows, []string{
			o.group, o.setting, strconv.Itoa(o.instance + 1), spreadsheetText(o.Method), spreadsheetText(string(o.Outcome)),
			strconv.FormatFloat(o.Seconds, 'f', 9, 64), strconv.Itoa(o.Changes), strconv.Itoa(o.States), strconv.Itoa(o.Transitions), strconv.Itoa(o.Cubes),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// spreadsheetText keeps text from being taken for a formula. Merged trials may come from anywhere.
func spreadsheetText(text string) string {
	if text = printable.String(text); strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

func markdownText(text string) string {
	var b strings.Builder
	for _, r := range printable.String(text) {
		if strings.ContainsRune("\\|<>[]*_`&", r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

// table starts one whose columns, but for the first, are aligned to the right.
func (r *report) table(heads ...string) {
	r.row(heads...)
	fmt.Fprintf(&r.page, "|---|%s\n", strings.Repeat("--:|", len(heads)-1))
}

func (r *report) row(cells ...string) {
	for _, text := range cells {
		fmt.Fprintf(&r.page, "| %s ", markdownText(text))
	}
	r.page.WriteString("|\n")
}

// besidePaper starts the table of ratios.
func (r *report) besidePaper() {
	r.page.WriteString("\n## Beside the paper\n\n")
	r.table("ratio of mean times", "paper", "here")
}

// ratio adds how many times longer one method takes than another, with what the paper found.
func (r *report) ratio(what, paper string, at place, slow, fast string) {
	r.row(what+": "+slow+" / "+fast, paper, divide(r.cell(at.group, at.setting, slow), r.cell(at.group, at.setting, fast)).String())
}

// view names a group's table. Its axis is what the rows vary.
type view struct {
	group, title, axis string
}

const linear, logarithmic = false, true

func (r *report) times(v view, logScale bool) { r.section(v, logScale, meanTime) }

func (r *report) changeTimes(group, title string) { r.times(view{group, title, "change"}, logarithmic) }

// section adds a table with a column for each method, and a plot of the same figures.
func (r *report) section(v view, logScale bool, q quantity) {
	fmt.Fprintf(&r.page, "\n## %s\n\n", v.title)
	settings, methods := r.axes(v.group)
	if len(settings) == 0 {
		r.page.WriteString("The policy has no such goal.\n")
		return
	}
	fmt.Fprintf(&r.page, "The figures are the %s.\n\n", q.unit)
	r.table(append([]string{v.axis, "trials"}, methods...)...)
	plot := &chart.Chart{Title: v.title, XLabel: v.axis, YLabel: q.unit, Logarithmic: logScale, Series: make([]chart.Series, len(methods))}
	for _, setting := range settings {
		first := r.cell(v.group, setting, methods[0])
		row := []string{setting, strconv.Itoa(len(first))}
		for i, method := range methods {
			f := q.of(r.cell(v.group, setting, method), first)
			row = append(row, f.String())
			plot.Series[i] = chart.Series{Name: method, Points: append(plot.Series[i].Points, chart.Point{Value: f.value, Bound: f.unfinished > 0})}
		}
		r.row(row...)
		plot.Labels = append(plot.Labels, strings.Replace(setting, "-can-", " ", 1))
	}
	name := strings.ToLower(v.group) + "-" + q.name + ".svg"
	r.plots[name] = plot
	fmt.Fprintf(&r.page, "\n![%s](%s)\n", v.title, name)
}
