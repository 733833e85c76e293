package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/repair"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Repairs is a search for repairs, with the document that it is about. That is nil when it was not read to its end.
type Repairs struct {
	*repair.Report
	File     string
	Document *frontend.Document
}

// advice is a heading with some lines.
type advice struct {
	level level
	label string
	title string
	lines []string
}

func (r *Repairs) writeText(w *Writer) {
	fmt.Fprintf(w.out, "%s\n\n", printable.String(r.File))
	write := func(all []advice, heading func(advice) string) {
		for _, a := range all {
			fmt.Fprintln(w.out, printable.String(heading(a)))
			writeLines(w.out, a.lines, indent)
			fmt.Fprintln(w.out)
		}
	}
	if len(r.Repairs) > 0 {
		fmt.Fprintf(w.out, "To mend %s:\n\n", quotedList(r.Mended))
	}
	write(r.removals(), func(a advice) string { return capitalised(a.label) + ": " + a.title })
	write(r.conflicts(), func(a advice) string { return "No removal of rules mends " + a.title + ":" })
	write(r.amendments(), func(a advice) string { return "Any one of these edits mends " + a.title + ":" })
	fmt.Fprintln(w.out, r.summary())
	writeLines(w.out, r.notes(), "")
}

func (r *Repairs) asReport() *Report {
	report := &Report{File: r.File, summary: r.summary(), notes: r.notes()}
	if len(r.Repairs) > 0 {
		report.question = "To mend " + quotedList(r.Mended)
	}
	for _, a := range slices.Concat(r.conflicts(), r.removals(), r.amendments()) {
		report.Results = append(report.Results, Result{Name: a.title, Explanation: a.lines, heading: &heading{level: a.level, label: a.label, title: a.title, isAdvice: true}})
	}
	return report
}

func (r *Repairs) removals() (all []advice) {
	for i, rules := range r.Repairs {
		written := r.written(rules)
		a := advice{level: notable, label: "repair " + strconv.Itoa(i+1), title: "remove " + count(len(written), "rule", "rules")}
		for _, rule := range written {
			a.lines = append(a.lines, rule.text+at(rule.position, r.File))
		}
		all = append(all, a)
	}
	return all
}

func (r *Repairs) conflicts() (all []advice) {
	for _, c := range r.Conflicts {
		why := "It is violated at the start, before any rule is used."
		if len(c.With) > 0 {
			why = "Some removals would, but each that also mends " + quotedList(c.With) + " breaks one of these possible properties: " + quotedList(c.Breaks) + "."
		} else if len(c.Breaks) > 0 {
			why = "Each removal that would do so breaks one of these possible properties: " + quotedList(c.Breaks) + "."
		}
		all = append(all, advice{failing, "conflict", quotedList([]string{c.Property}), []string{why}})
	}
	return all
}

func (r *Repairs) amendments() (all []advice) {
	for _, alike := range groupBy(r.Amendments, func(a *repair.Amendment) string { return quotedList(a.Mends) }) {
		a := advice{level: notable, label: "single edits for", title: quotedList(alike[0].Mends)}
		for i := range alike {
			text, lines := r.amendment(&alike[i])
			if len(lines) == 1 {
				text += ", line " + strconv.Itoa(int(lines[0]))
			} else if len(lines) > 1 {
				text += ", lines " + someOf(len(lines), func(i int) string { return strconv.Itoa(int(lines[i])) })
			}
			a.lines = append(a.lines, text)
		}
		all = append(all, a)
	}
	return all
}

// amendment words an edit, and lists the lines that it changes.
func (r *Repairs) amendment(a *repair.Amendment) (text string, lines []int32) {
	p, words := r.Document.Policy, r.Document.Language
	switch a.Kind {
	case frontend.AddExclusivePair:
		return "add exclusive " + words.Role(p, a.Role) + ", " + words.Role(p, a.Other), nil
	case frontend.AddPrecondition:
		written := r.written(repair.Repair{a.Rule})
		for _, rule := range written {
			if rule.position.Line > 0 {
				lines = append(lines, rule.position.Line)
			}
		}
		return "add the precondition not " + words.Role(p, a.Role) + " to " + written[0].text, lines
	default:
		var names []string
		for _, u := range a.Users {
			names = append(names, policy.Quote(p.Users[u].Name))
			lines = append(lines, r.Document.Lines.Of(frontend.Fact{Kind: frontend.OfUser, Name: p.Users[u].Name, Role: p.Roles[a.Role]})...)
		}
		return "remove " + words.Role(p, a.Role) + " from " + strings.Join(names, ", ") + " at the start", lines
	}
}

type writtenRule struct {
	text     string
	position policy.Position
}

// written lists once a rule that was translated into several, and each copy of one that the file repeats.
func (r *Repairs) written(rules repair.Repair) (written []writtenRule) {
	for _, id := range rules {
		rule := &r.Document.Policy.Rules[id]
		for _, at := range append([]policy.Position{rule.Position}, r.Document.Repeats[rule.Position]...) {
			written = append(written, writtenRule{r.Document.Language.Rule(r.Document.Policy, rule), at})
		}
	}
	return slices.Compact(written)
}

func quotedList(names []string) string {
	return printable.String(`"` + strings.Join(names, `", "`) + `"`)
}

// summary holds no name.
func (r *Repairs) summary() string {
	var sentences []string
	switch r.Outcome {
	case repair.Unneeded:
		return "Nothing needs repair: no never or always property is violated."
	case repair.Unknown:
		sentences = append(sentences, "No repair was found before the search stopped.")
		if r.AtLeast > 1 {
			sentences = append(sentences, "A repair needs at least "+strconv.Itoa(r.AtLeast)+" rules.")
		}
	case repair.AtTheStart, repair.Conflicting:
		sentences = append(sentences, fmt.Sprintf("Removing rules mends %d of %s.", len(r.Mended), count(len(r.Violated), "violated property", "violated properties")))
	case repair.Repaired:
	}
	if len(r.Repairs) > 0 {
		others := "There are no others."
		if r.Stopped != "" {
			others = "There may be others, none smaller."
		}
		sentences = append(sentences, count(len(r.Repairs), "minimal repair", "minimal repairs")+", checked from scratch.", others)
	}
	if len(r.Amendments) > 0 {
		sentences = append(sentences, count(len(r.Amendments), "single edit", "single edits")+" of another kind, checked from scratch.")
	}
	return strings.Join(sentences, " ")
}

func (r *Repairs) notes() (notes []string) {
	if r.Stopped != "" {
		notes = append(notes, "The search stopped: "+r.Stopped+".")
	}
	if len(r.Hopeless) > 0 {
		notes = append(notes, "Also violated, and beyond the help of any removal: possible "+quotedList(r.Hopeless)+".")
	}
	return notes
}

func (r *Repairs) writeJSON(j *jsonText) {
	j.text("file", r.File)
	j.text("outcome", string(r.Outcome))
	objects(j, "repairs", r.Repairs, func(rules repair.Repair) {
		objects(j, "remove", r.written(rules), func(rule writtenRule) {
			j.text("rule", rule.text)
			j.number("line", int(rule.position.Line))
		})
	})
	j.boolean("complete", r.Stopped == "")
	j.nonEmpty("reason", r.Stopped)
	j.nonZero("at_least", r.AtLeast)
	j.list("violated", r.Violated)
	j.list("mended", r.Mended)
	j.list("obstacles", r.Obstacles)
	j.list("violated_possible", r.Hopeless)
	if len(r.Conflicts) > 0 {
		objects(j, "conflicts", r.Conflicts, func(c repair.Conflict) {
			j.text("property", c.Property)
			j.boolean("at_start", c.Breaks == nil)
			j.list("breaks", c.Breaks)
			j.list("with", c.With)
		})
	}
	if len(r.Amendments) > 0 {
		objects(j, "amendments", r.Amendments, func(a repair.Amendment) { r.amendmentJSON(j, &a) })
	}
}

func (r *Repairs) amendmentJSON(j *jsonText, a *repair.Amendment) {
	p, words := r.Document.Policy, r.Document.Language
	text, lines := r.amendment(a)
	j.text("kind", string(a.Kind))
	j.text("text", text)
	j.list("mends", a.Mends)
	switch a.Kind {
	case frontend.AddExclusivePair:
		j.list("roles", []string{p.Roles[a.Role], p.Roles[a.Other]})
	case frontend.AddPrecondition:
		j.text("role", p.Roles[a.Role])
		j.text("rule", words.Rule(p, &p.Rules[a.Rule]))
		j.text("becomes", words.Rule(p, new(a.Amended(p))))
	case frontend.RemoveStartingRole:
		j.text("role", p.Roles[a.Role])
		j.key("users").open('[')
		for _, u := range a.Users {
			j.string(p.Users[u].Name)
		}
		j.close(']')
	}
	if len(lines) > 0 {
		j.number("line", int(lines[0]))
	}
}
