package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// Text stays short when much has changed.
const (
	shownGroups = 12 // of findings with the same causes
	shownLines  = 6  // in a group
	fewFindings = 5  // each gets its run; beyond that, each group gets one
)

func (d *Diff) writeText(w *Writer) {
	fmt.Fprintf(w.out, "%s -> %s\n\n", printable.String(d.Old.Name), printable.String(d.New.Name))
	for _, p := range d.Properties {
		d.writeProperty(w, p)
	}
	for _, s := range d.sections() {
		d.writeFindings(w, s)
	}
	for _, s := range d.sections() {
		if open := s.Undecided; len(open) > 0 {
			fmt.Fprintf(w.out, "UNKNOWN   %s (%s)\n", s.label, printable.String(open[0].Example.Reason))
			writeWhoAndWhat(w, open, s.mayBe)
			fmt.Fprintln(w.out)
		}
	}
	fmt.Fprintln(w.out, d.summary())
}

func (d *Diff) writeProperty(w *Writer, p diff.Property) {
	write := func(result *Result) {
		w.headline(result, "")
		writeDetails(w.out, result, runStyle{file: d.New.Name, indent: indent})
		fmt.Fprintln(w.out)
	}
	switch {
	case p.After != nil && changeOf(p) != "unchanged":
		write(d.newResult(p))
	case p.After == nil && !hasGuardFinding(p):
		fmt.Fprintf(w.out, "removed   %s\n%s%s\n\n", d.Old.result(p.Before).title(), indent, d.history(p))
	}
	if hasGuardFinding(p) {
		result := d.guardResult(p)
		result.heading.label = strings.ToUpper(result.label())
		write(result)
	}
}

func (d *Diff) writeFindings(w *Writer, s section) {
	groups := groupBy(s.Certain, func(a *diff.Access) string {
		return strings.Join(slices.Sorted(slices.Values(d.causeLines(a.Causes))), "\n")
	})
	slices.SortStableFunc(groups, func(a, b []diff.Access) int { return len(a[0].Causes) - len(b[0].Causes) })
	heading, run := strings.ToUpper(s.label), "A run to %s:"
	if s.kind == "" {
		heading, run = s.label, "A run to %s, in the old policy:"
	}
	if s.kind == diff.Violators {
		run = "A run that violates %s:"
	}
	for _, group := range groups[:min(len(groups), shownGroups)] {
		fmt.Fprintln(w.out, heading)
		writeWhoAndWhat(w, group, s.says)
		writeLines(w.out, d.causeLines(group[0].Causes), indent)
		if len(s.Certain) > fewFindings {
			group = []diff.Access{slices.MinFunc(group, func(a, b diff.Access) int { return len(a.Example.Trace.Steps) - len(b.Example.Trace.Steps) })}
		}
		for _, alike := range groupBy(group, func(a *diff.Access) string { return fmt.Sprint(a.Query, *a.Example.Trace) }) {
			fmt.Fprintf(w.out, indent+run+"\n", goalsText(alike))
			writeRun(w.out, s.file.result(&alike[0].Example).Run, runStyle{file: s.file.Name, indent: indent + indent})
		}
		fmt.Fprintln(w.out)
	}
	if len(groups) > shownGroups {
		fmt.Fprintf(w.out, "%s with other causes, which --format json lists\n", heading)
		writeWhoAndWhat(w, slices.Concat(groups[shownGroups:]...), s.says)
		fmt.Fprintln(w.out)
	}
}

// writeWhoAndWhat has a sentence for each set of people.
func writeWhoAndWhat(w *Writer, all []diff.Access, sentence string) {
	// Findings about the same users share one list.
	lines := groupBy(all, func(a *diff.Access) string {
		return fmt.Sprintf("%q %p %d %v", a.Query, a.Users, len(a.Users), a.Newcomers)
	})
	for _, line := range lines[:min(len(lines), shownLines)] {
		fmt.Fprintf(w.out, indent+sentence+"\n", peopleText(&line[0]), goalsText(line))
	}
	if len(lines) > shownLines {
		fmt.Fprintf(w.out, indent+sentence+"\n", "Other sets of users", goalsText(slices.Concat(lines[shownLines:]...)))
	}
}

func byGoal(all []diff.Access) [][]diff.Access {
	return groupBy(all, func(a *diff.Access) string { return a.Goal.Text() })
}

func goalsText(all []diff.Access) string {
	goals := byGoal(all)
	return someOf(len(goals), func(i int) string { return goals[i][0].Goal.Text() })
}

func (d *Diff) summary() string {
	var sentences []string
	for _, s := range d.sections() {
		lead := s.label + " to "
		switch s.kind {
		case diff.Violators:
			lead = "new violators of "
		case diff.Shortcuts:
			lead = "shortcuts to "
		default:
			if len(s.Certain)+len(s.Undecided) == 0 {
				sentences = append(sentences, "No "+s.label+".")
			}
		}
		if len(s.Certain) > 0 {
			sentences = append(sentences, capitalised(lead)+countGoals(s.Certain)+".")
		}
		if len(s.Undecided) > 0 {
			sentences = append(sentences, "Undecided: "+lead+countGoals(s.Undecided)+".")
		}
	}
	if len(d.Properties) > 0 {
		sentences = append(sentences, "Properties: "+d.countProperties()+".")
	}
	if spared := kindNames(func(kind diff.Kind) bool { return d.Has(kind) && !slices.Contains(d.FailOn, kind) }); len(spared) > 0 {
		sentences = append(sentences, "Found, but failing only with --strict or --fail-on: "+strings.Join(spared, ", ")+".")
	}
	return strings.Join(sentences, " ")
}

func capitalised(words string) string { return strings.ToUpper(words[:1]) + words[1:] }

func countGoals(all []diff.Access) string {
	var parts []string
	for _, kind := range groupBy(all, func(a *diff.Access) string { return string(a.Goal.Kind) }) {
		one, many := string(kind[0].Goal.Kind), string(kind[0].Goal.Kind)+"s"
		switch kind[0].Goal.Kind {
		case frontend.Attribute:
			one, many = "value or group", "values or groups"
		case frontend.Property:
			many = "properties"
		case frontend.Role, frontend.Permission:
		}
		parts = append(parts, count(len(byGoal(kind)), one, many))
	}
	return strings.Join(parts, " and ")
}

func (d *Diff) countProperties() string {
	counts := map[string]int{}
	for _, p := range d.Properties {
		switch {
		case p.NewlyViolated():
			counts["newly violated"]++
		case p.BrokenGuard():
			counts["dropped or edited and now broken"]++
		case p.Undecided() || p.UndecidedGuard():
			counts["unknown"]++
		case p.After == nil:
			counts["removed"]++
		case p.After.Status() == policy.Violated:
			counts["violated as before"]++
		case changeOf(p) == "changed":
			counts["mended"]++
		default:
			counts["holding"]++
		}
	}
	var parts []string
	for _, word := range [...]string{"newly violated", "dropped or edited and now broken", "unknown", "violated as before", "mended", "holding", "removed"} {
		if counts[word] > 0 {
			parts = append(parts, fmt.Sprint(counts[word], " ", word))
		}
	}
	return strings.Join(parts, ", ")
}
