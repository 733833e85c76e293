package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Who is the answer to who can reach a goal.
type Who struct {
	File, Goal string
	Query      string // names the users that it is about, when a file has several sets of them
	OfProperty bool   // the goal is the claim of a property, and Query is its name
	Alone      bool
	Caveats    []string
	*Reachers
}

// Undecided reports whether it is unknown for anybody.
func (d *Who) Undecided() bool { return len(d.names(false)) > 0 }

func (d *Who) question() string {
	if d.OfProperty {
		return `Who can reach the goal of "` + d.Query + `" (` + d.Goal + ")" + manner(d.Alone, "")
	}
	return "Who can reach " + d.Goal + manner(d.Alone, d.Query)
}

func manner(alone bool, query string) (text string) {
	if alone {
		text = ", acting alone"
	}
	if query != "" {
		text += ` (in "` + query + `")`
	}
	return text
}

func (d *Who) summary() string {
	summary := "Nobody can."
	if can, open := len(d.names(true)), len(d.names(false)); can+open > 0 {
		summary = fmt.Sprintf("%d can", can)
		if open > 0 {
			summary += fmt.Sprintf(", and %d undecided", open)
		}
		summary += "."
	}
	return summary
}

// shownAnswers is how many runs who and what show. JSON has them all.
const shownAnswers = 50

func (d *Who) asReport() *Report {
	routes, err := d.routes(func(reacher) bool { return true })
	r := &Report{File: d.File, question: d.question(), summary: d.summary(), notes: d.Caveats, err: err}
	for i, route := range routes {
		result := answer(route.example, route.who(), "can", i)
		if len(route.people) > shownNames {
			result.Explanation = wrapped("All "+fmt.Sprint(len(route.people))+":", route.people, lineWidth)
		}
		r.Results = append(r.Results, result)
	}
	return r
}

// answer is the nth line of who or what.
func answer(r Result, title, label string, nth int) Result {
	h := &heading{level: notable, label: label, title: title, outcome: r.Reason}
	if r.Run == nil {
		h.level, h.label = undecided, "unknown"
	} else if h.outcome = lengthText(len(r.Run.Steps), r.Shortest); nth >= shownAnswers {
		r.Run = nil
	}
	r.heading, r.Claim, r.Explanation = h, "", nil
	return r
}

func (d *Who) writeText(w *Writer) { w.writeAnswers(d) }

// writeAnswers writes as text a document that is a question, a list and a summary.
func (w *Writer) writeAnswers(d list) {
	r := d.asReport()
	if r.err != nil {
		w.err = r.err
		return
	}
	if w.totals.answers++; w.totals.answers > 1 {
		fmt.Fprintln(w.out)
	}
	fmt.Fprintf(w.out, "%s\n\n%s:\n\n", printable.String(r.File), printable.String(r.question))
	for i := range r.Results {
		w.headline(&r.Results[i], "")
		writeDetails(w.out, &r.Results[i], runStyle{file: r.File, indent: indent})
		fmt.Fprintln(w.out)
	}
	writeLines(w.out, append(slices.Clip(r.notes), r.summary), "")
}

func (d *Who) writeJSON(j *jsonText) {
	j.text("file", d.File)
	j.text("goal", d.Goal)
	if d.OfProperty {
		j.text("property", d.Query)
	} else {
		j.nonEmpty("query", d.Query)
	}
	j.boolean("alone", d.Alone)
	j.list("explanation", d.Caveats)
	told := map[string]*toldRun{} // by start
	var key []byte
	objects(j, "users", d.people, func(p reacher) {
		j.text("name", p.name)
		if p.user == access.Absent {
			j.boolean("newcomer", true)
		}
		if p.user == access.Absent || !p.isCertain() {
			j.answer(new(NewResult(&p.group.Example, d.wording)), d.File)
			return
		}
		key = access.AppendUser(key[:0], &p.group.Example.Policy.Users[p.user])
		twin, from := told[string(key)], p.group
		if twin != nil {
			from = &twin.Group
		}
		own, err := from.For(d.meaning, p.user)
		if j.err = cmp.Or(j.err, err); err != nil {
			return
		}
		if twin == nil || hasStatements(twin.Run) {
			twin = &toldRun{access.Group{Example: own}, NewResult(&own, d.wording)}
			told[string(key)] = twin
		}
		j.swapped = [2]string{twin.Run.Witness.Value, p.name}
		j.answer(&twin.Result, d.File)
		j.swapped = [2]string{}
	})
}

// toldRun is a run in words. Users who start exactly alike share those, but for their own names.
type toldRun struct {
	access.Group
	Result
}

func hasStatements(run *frontend.Run) bool {
	return len(run.Closing) > 0 || slices.ContainsFunc(run.Steps, func(step frontend.Step) bool { return len(step.Statements) > 0 })
}

func (j *jsonText) answer(r *Result, file string) {
	j.text("verdict", r.Verdict.String())
	j.nonEmpty("reason", r.Reason)
	if r.Run != nil {
		j.boolean("shortest", r.Shortest)
		j.run(r.Run, file)
	}
}

// What is the answer to what a user holds or can obtain.
type What struct {
	File, User string
	Query      string // as in [Who]
	Alone      bool
	Found      []access.Obtainable
	Wording    frontend.Wording
	Caveats    []string
}

// Undecided reports whether anything is unknown.
func (d *What) Undecided() bool {
	return slices.ContainsFunc(d.Found, func(o access.Obtainable) bool { return o.Verdict == policy.Unknown })
}

// asReport has one result for all that one run gives.
func (d *What) asReport() *Report {
	r := &Report{File: d.File, question: "What " + policy.Quote(d.User) + " holds or can obtain" + manner(d.Alone, d.Query), notes: d.Caveats}
	groups := groupBy(d.Found, func(o *access.Obtainable) string { return fmt.Sprint(o.Trace, o.Shortest) })
	length := func(alike []access.Obtainable) int { return (&access.Group{Example: alike[0].Result}).Length() }
	slices.SortStableFunc(groups, func(a, b []access.Obtainable) int { return length(a) - length(b) })
	counts := map[string]int{}
	for i, alike := range groups {
		names, label := make([]string, len(alike)), "can get"
		for n := range alike {
			names[n] = alike[n].Goal.Text()
		}
		if length(alike) == 0 {
			label = "has"
		}
		result := answer(NewResult(&alike[0].Result, d.Wording), strings.Join(names, ", "), label, i)
		if counts[result.label()] += len(alike); length(alike) == 0 {
			result.Run = nil
		} else {
			alike = alike[1:] // whose grounds the run has
		}
		for n := 0; n < len(alike) && alike[n].Trace != nil && i < shownAnswers; n++ {
			o := &alike[n]
			result.Explanation = append(result.Explanation, groundLines(d.Wording.Run(o.Policy, o.Property, o.Trace).Grounds)...)
		}
		r.Results = append(r.Results, result)
	}
	if r.summary = fmt.Sprintf("%d held at the start, and %d more within reach.", counts["has"], counts["can get"]); d.Undecided() {
		r.summary += fmt.Sprintf(" %d undecided.", counts["unknown"])
	}
	return r
}

func (d *What) writeText(w *Writer) { w.writeAnswers(d) }

func (d *What) writeJSON(j *jsonText) {
	j.text("file", d.File)
	j.text("user", d.User)
	j.nonEmpty("query", d.Query)
	j.boolean("alone", d.Alone)
	j.list("explanation", d.Caveats)
	objects(j, "access", d.Found, func(o access.Obtainable) {
		j.text("kind", string(o.Goal.Kind))
		j.text("name", o.Goal.Name)
		j.answer(new(NewResult(&o.Result, d.Wording)), d.File)
	})
}
