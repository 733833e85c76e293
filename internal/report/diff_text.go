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
	for _, direction := range d.directions() {
		d.writeFindings(w, direction)
	}
	for _, direction := range d.directions() {
		if open := direction.Undecided; len(open) > 0 {
			fmt.Fprintf(w.out, "UNKNOWN   %s access (%s)\n", direction.pick("new", "lost"), printable.String(open[0].Example.Reason))
			writeWhoAndWhat(w, open, direction.pick("may have gained", "may have lost"))
			fmt.Fprintln(w.out)
		}
	}
	fmt.Fprintln(w.out, d.summary())
}

func (d *Diff) writeProperty(w *Writer, p diff.Property) {
	if changeOf(p) == "unchanged" {
		return
	}
	if p.After == nil {
		fmt.Fprintf(w.out, "removed   %s\n%s%s\n\n", d.Old.result(p.Before).title(), indent, d.history(p))
		return
	}
	result := d.newResult(p)
	w.headline(result, "")
	writeDetails(w.out, result, d.New.Name, indent)
	fmt.Fprintln(w.out)
}

// groupBy keeps the order in which the keys first occur.
func groupBy(all []diff.Access, key func(*diff.Access) string) (groups [][]diff.Access) {
	places := map[string]int{}
	for i := range all {
		k := key(&all[i])
		if _, known := places[k]; !known {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], all[i])
	}
	return groups
}

func (d *Diff) writeFindings(w *Writer, direction direction) {
	groups := groupBy(direction.Certain, func(a *diff.Access) string {
		return strings.Join(slices.Sorted(slices.Values(d.causeLines(a.Causes))), "\n")
	})
	slices.SortStableFunc(groups, func(a, b []diff.Access) int { return len(a[0].Causes) - len(b[0].Causes) })
	heading, verb := direction.pick("NEW ACCESS", "lost access"), direction.pick("can now obtain", "can no longer obtain")
	for _, group := range groups[:min(len(groups), shownGroups)] {
		fmt.Fprintln(w.out, heading)
		writeWhoAndWhat(w, group, verb)
		writeLines(w.out, d.causeLines(group[0].Causes), indent)
		if len(direction.Certain) > fewFindings {
			group = []diff.Access{slices.MinFunc(group, func(a, b diff.Access) int { return len(a.Example.Trace.Steps) - len(b.Example.Trace.Steps) })}
		}
		for _, alike := range groupBy(group, func(a *diff.Access) string { return fmt.Sprint(a.Query, *a.Example.Trace) }) {
			a := &alike[0]
			fmt.Fprintf(w.out, "%sA run to %s%s:\n", indent, goalsText(alike), direction.pick("", ", in the old policy"))
			writeRun(w.out, direction.file.result(&a.Example).Run, direction.file.Name, indent+indent)
		}
		fmt.Fprintln(w.out)
	}
	if len(groups) > shownGroups {
		fmt.Fprintf(w.out, "%s with other causes, which --format json lists\n", heading)
		writeWhoAndWhat(w, slices.Concat(groups[shownGroups:]...), verb)
		fmt.Fprintln(w.out)
	}
}

// writeWhoAndWhat has a line for each set of people.
func writeWhoAndWhat(w *Writer, all []diff.Access, verb string) {
	lines := groupBy(all, func(a *diff.Access) string { return fmt.Sprint(a.Query, a.Users, a.Newcomers) })
	for _, line := range lines[:min(len(lines), shownLines)] {
		fmt.Fprintf(w.out, "%s%s %s %s.\n", indent, peopleText(&line[0]), verb, goalsText(line))
	}
	if len(lines) > shownLines {
		fmt.Fprintf(w.out, "%sOther sets of users %s %s.\n", indent, verb, goalsText(slices.Concat(lines[shownLines:]...)))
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
	for _, direction := range d.directions() {
		word := direction.pick("new", "lost")
		switch {
		case len(direction.Certain) > 0:
			sentences = append(sentences, direction.pick("New", "Lost")+" access to "+countGoals(direction.Certain)+".")
		case len(direction.Undecided) == 0:
			sentences = append(sentences, "No "+word+" access.")
		}
		if len(direction.Undecided) > 0 {
			sentences = append(sentences, "Undecided: "+word+" access to "+countGoals(direction.Undecided)+".")
		}
	}
	if len(d.Properties) > 0 {
		sentences = append(sentences, "Properties: "+d.countProperties()+".")
	}
	return strings.Join(sentences, " ")
}

func countGoals(all []diff.Access) string {
	var parts []string
	for _, kind := range groupBy(all, func(a *diff.Access) string { return string(a.Goal.Kind) }) {
		one, many := string(kind[0].Goal.Kind), string(kind[0].Goal.Kind)+"s"
		if kind[0].Goal.Kind == frontend.Attribute {
			one, many = "value or group", "values or groups"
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
		case p.Undecided():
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
	for _, word := range [...]string{"newly violated", "unknown", "violated as before", "mended", "holding", "removed"} {
		if counts[word] > 0 {
			parts = append(parts, fmt.Sprint(counts[word], " ", word))
		}
	}
	return strings.Join(parts, ", ")
}
