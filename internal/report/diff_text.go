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

func (d *Diff) writeText(t *textFormat) {
	fmt.Fprintf(t.out, "%s -> %s\n\n", printable.String(d.Old.Name), printable.String(d.New.Name))
	for _, p := range d.Properties {
		d.writeProperty(t, p)
	}
	for _, direction := range d.directions() {
		d.writeFindings(t, direction)
	}
	for _, direction := range d.directions() {
		if open := direction.Undecided; len(open) > 0 {
			fmt.Fprintf(t.out, "UNKNOWN   %s access (%s)\n", direction.pick("new", "lost"), printable.String(open[0].Example.Reason))
			writeWhoAndWhat(t, open, direction.pick("may have gained", "may have lost"))
			fmt.Fprintln(t.out)
		}
	}
	fmt.Fprintln(t.out, d.summary())
}

func (d *Diff) writeProperty(t *textFormat, p diff.Property) {
	if changeOf(p) == "unchanged" {
		return
	}
	if p.After == nil {
		fmt.Fprintf(t.out, "removed   %s\n%s%s\n\n", d.Old.result(p.Before).title(), indent, d.history(p))
		return
	}
	result := d.New.result(p.After)
	result.Explanation = append([]string{d.history(p)}, d.causeLines(p.Causes)...)
	t.headline(result, "")
	t.story(result, d.New.Name)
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

func (d *Diff) writeFindings(t *textFormat, direction direction) {
	groups := groupBy(direction.Certain, func(a *diff.Access) string {
		return strings.Join(slices.Sorted(slices.Values(d.causeLines(a.Causes))), "\n")
	})
	slices.SortStableFunc(groups, func(a, b []diff.Access) int { return len(a[0].Causes) - len(b[0].Causes) })
	heading, verb := direction.pick("NEW ACCESS", "lost access"), direction.pick("can now obtain", "can no longer obtain")
	for _, group := range groups[:min(len(groups), shownGroups)] {
		fmt.Fprintln(t.out, heading)
		writeWhoAndWhat(t, group, verb)
		for _, line := range d.causeLines(group[0].Causes) {
			fmt.Fprintf(t.out, "%s%s\n", indent, printable.String(line))
		}
		if len(direction.Certain) > fewFindings {
			group = []diff.Access{slices.MinFunc(group, func(a, b diff.Access) int { return len(a.Example.Trace.Steps) - len(b.Example.Trace.Steps) })}
		}
		for _, alike := range groupBy(group, func(a *diff.Access) string { return fmt.Sprint(a.Query, *a.Example.Trace) }) {
			a := &alike[0]
			fmt.Fprintf(t.out, "%sA run to %s%s:\n", indent, goalsText(alike), direction.pick("", ", in the old policy"))
			WriteRun(t.out, direction.file.result(&a.Example).Run, direction.file.Name, indent+indent)
		}
		fmt.Fprintln(t.out)
	}
	if len(groups) > shownGroups {
		fmt.Fprintf(t.out, "%s with other causes, which --format json lists\n", heading)
		writeWhoAndWhat(t, slices.Concat(groups[shownGroups:]...), verb)
		fmt.Fprintln(t.out)
	}
}

// writeWhoAndWhat has a line for each set of people.
func writeWhoAndWhat(t *textFormat, all []diff.Access, verb string) {
	lines := groupBy(all, func(a *diff.Access) string { return fmt.Sprint(a.Query, a.Users, a.Newcomers) })
	for _, line := range lines[:min(len(lines), shownLines)] {
		fmt.Fprintf(t.out, "%s%s %s %s.\n", indent, peopleText(&line[0]), verb, goalsText(line))
	}
	if len(lines) > shownLines {
		fmt.Fprintf(t.out, "%sOther sets of users %s %s.\n", indent, verb, goalsText(slices.Concat(lines[shownLines:]...)))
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
