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

// Repairs is a search for repairs, with the policy that it is about.
type Repairs struct {
	*repair.Report
	File    string
	Policy  *policy.Policy
	Wording frontend.Wording
	Repeats map[policy.Position][]policy.Position // the later copies of the rule at a position, which must go too
}

func (r *Repairs) writeText(w *Writer) {
	fmt.Fprintf(w.out, "%s\n\n", printable.String(r.File))
	if r.Outcome == repair.Repaired {
		fmt.Fprintf(w.out, "To mend %s:\n\n", quotedList(r.Violated))
	}
	for i, rules := range r.Repairs {
		written := r.written(rules)
		fmt.Fprintf(w.out, "Repair %d: remove %s\n", i+1, count(len(written), "rule", "rules"))
		for _, rule := range written {
			fmt.Fprintf(w.out, "%s%s%s\n", indent, rule.text, at(rule.position, r.File))
		}
		fmt.Fprintln(w.out)
	}
	fmt.Fprintln(w.out, r.summary())
	if len(r.Hopeless) > 0 {
		fmt.Fprintf(w.out, "Also violated, and beyond the help of any removal: possible %s.\n", quotedList(r.Hopeless))
	}
}

type writtenRule struct {
	text     string
	position policy.Position
}

// written lists once a rule that was translated into several, and each copy of one that the file repeats.
func (r *Repairs) written(rules repair.Repair) (written []writtenRule) {
	for _, id := range rules {
		rule := &r.Policy.Rules[id]
		for _, at := range append([]policy.Position{rule.Position}, r.Repeats[rule.Position]...) {
			written = append(written, writtenRule{r.Wording.Rule(r.Policy, rule), at})
		}
	}
	return slices.Compact(written)
}

func quotedList(names []string) string {
	return printable.String(`"` + strings.Join(names, `", "`) + `"`)
}

func (r *Repairs) summary() string {
	stopped := printable.String(r.Stopped)
	switch r.Outcome {
	case repair.Unneeded:
		return "Nothing needs repair: no never or always property is violated."
	case repair.AtTheStart:
		return "There is no repair. Violated at the start, before any rule is used: " + quotedList(r.Obstacles) + "."
	case repair.Conflict:
		return "There is no repair. Every removal that mends " + quotedList(r.Violated) + " breaks a possible property: " + quotedList(r.Obstacles) + "."
	case repair.Unknown:
		summary := "No repair was found before the search stopped: " + stopped + "."
		if r.AtLeast > 1 {
			summary += " A repair needs at least " + strconv.Itoa(r.AtLeast) + " rules."
		}
		return summary
	default:
		summary := count(len(r.Repairs), "minimal repair", "minimal repairs") + ", checked from scratch. "
		if stopped == "" {
			return summary + "There are no others."
		}
		return summary + "There may be others, none smaller: " + stopped + "."
	}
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
	j.list("obstacles", r.Obstacles)
	j.list("violated_possible", r.Hopeless)
}
