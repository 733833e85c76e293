package export

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

const (
	shownHolders = 3
	labelWidth   = 36
	labelRunes   = 400 // Graphviz refuses very long strings
	legend       = "solid: precondition    dashed: administrator    red bar: must be absent\n" +
		"blue: gives    orange: takes    hollow arrow: makes a member of    dotted: exclusive"
	translatedLegend = "solid: precondition    red bar: must be absent\nblue: gives    orange: takes    hollow arrow: makes a member of"
)

// WriteDOT draws, for Graphviz, the roles and rules that bear on the goals of p, which is the document's policy or has fewer properties.
func WriteDOT(w io.Writer, doc *frontend.Document, p *policy.Policy) error {
	properties := p.Properties
	if len(properties) == 1 {
		p = p.For(properties[0])
	}
	key := legend
	if doc.Translation != nil {
		key = translatedLegend
	}
	d := drawing{bufio.NewWriter(w), sliceFor(p, properties, doc.Translation != nil), doc, map[string]bool{}}
	fmt.Fprintf(d.out, "digraph policy {\n  graph [rankdir=LR, fontname=Helvetica, fontsize=10, label=%s];\n", label(strings.Split(key, "\n")...))
	fmt.Fprintln(d.out, "  node [fontname=Helvetica, fontsize=11];")
	d.drawRoles()
	d.drawRelations()
	for id := range p.Rules {
		if d.hasRule(id) {
			d.drawRule(id)
		}
	}
	for i, property := range properties {
		node := fmt.Sprint("goal", i)
		claim := wrap(doc.Language.Claim(p.For(property), property))
		fmt.Fprintf(d.out, "  %s [shape=doubleoctagon, style=filled, fillcolor=\"#fff3c4\", label=%s];\n", node, label(append([]string{property.Name}, claim...)...))
		d.drawCondition(property.Goal(), node, "solid")
	}
	fmt.Fprintln(d.out, "}")
	return d.out.Flush()
}

type drawing struct {
	out *bufio.Writer
	*slice
	doc   *frontend.Document
	drawn map[string]bool
}

// once writes a statement unless it has been written, as it may be for the copies of a translated rule.
func (d drawing) once(format string, args ...any) {
	if statement := fmt.Sprintf(format, args...); !d.drawn[statement] {
		d.drawn[statement] = true
		fmt.Fprint(d.out, statement)
	}
}

// roleLabel words a role, and reports whether it stands for a fact about no one user.
func (d drawing) roleLabel(id policy.RoleID) (name string, common bool) {
	if d.doc.Translation == nil {
		return d.policy.Roles[id], false
	}
	_, common = d.doc.Translation.Assignment(d.policy.Roles[id])
	return d.doc.Language.Role(d.policy, id), common
}

func (d drawing) drawRoles() {
	holders := map[policy.RoleID][]string{}
	for _, user := range d.policy.Users {
		for _, role := range user.Roles {
			holders[role] = append(holders[role], user.Name)
		}
	}
	for _, kind := range d.policy.Newcomers {
		for _, role := range kind.Roles {
			holders[role] = append(holders[role], "newcomers")
		}
	}
	for id := range policy.RoleID(len(d.policy.Roles)) {
		if !d.hasRole(id) {
			continue
		}
		name, common := d.roleLabel(id)
		held := holders[id]
		if more := len(held) - shownHolders; more > 0 {
			held = append(held[:shownHolders], fmt.Sprintf("%d more", more))
		}
		start := "held by " + strings.Join(held, ", ")
		if common {
			start = "at the start"
		}
		if len(held) == 0 {
			fmt.Fprintf(d.out, "  role%d [label=%s];\n", id, label(name))
		} else {
			fmt.Fprintf(d.out, "  role%d [style=filled, fillcolor=\"#dcebfb\", label=%s];\n", id, label(name, start))
		}
	}
}

func (d drawing) drawRelations() {
	for _, s := range d.policy.Hierarchy {
		if d.hasRole(s.Senior) && d.hasRole(s.Junior) {
			fmt.Fprintf(d.out, "  role%d -> role%d [arrowhead=empty, color=gray40];\n", s.Senior, s.Junior)
		}
	}
	for _, pair := range d.policy.Exclusive {
		if d.hasRole(pair.A) && d.hasRole(pair.B) {
			fmt.Fprintf(d.out, "  role%d -> role%d [dir=none, style=dotted, constraint=false];\n", pair.A, pair.B)
		}
	}
	for id, permission := range d.policy.Permissions {
		if !d.hasAtom(policy.Permitted(policy.PermissionID(id))) {
			continue
		}
		fmt.Fprintf(d.out, "  permission%d [shape=note, label=%s];\n", id, label("permission", permission.Name))
		for _, role := range permission.Roles {
			fmt.Fprintf(d.out, "  role%d -> permission%d [arrowhead=empty, color=gray40];\n", role, id)
		}
	}
}

func (d drawing) drawRule(id int) {
	rule, node := &d.policy.Rules[id], fmt.Sprint("rule", id)
	if d.doc.Translation != nil {
		node = fmt.Sprint("rule", rule.Position.Line) // one for all its copies
	}
	lines, color := wrap(d.doc.Language.Rule(d.policy, rule)), "#1558b0"
	if rule.Position.Line > 0 {
		lines = append(lines, fmt.Sprint("line ", rule.Position.Line))
	}
	if rule.Action == policy.Revoke {
		color = "#d9730d"
	}
	d.once("  %s [shape=box, style=rounded, fontsize=9, color=%q, label=%s];\n", node, color, label(lines...))
	fmt.Fprintf(d.out, "  %s -> role%d [color=%q, penwidth=2];\n", node, rule.Target, color)
	if d.doc.Translation == nil { // otherwise no user acts, and the rule's text names who does
		d.drawCondition(rule.Admin, node, "dashed")
	}
	d.drawCondition(rule.Pre, node, "solid")
}

func (d drawing) drawCondition(c policy.Condition, node, style string) {
	c.Atoms(func(atom policy.Condition) {
		from, look := fmt.Sprint("role", atom.Role()), ""
		if atom.Op == policy.OpPermission {
			from = fmt.Sprint("permission", atom.Permission())
		}
		if atom.Negated {
			look = `, arrowhead=tee, color="#c0222d"`
		}
		d.once("  %s -> %s [style=%s%s];\n", from, node, style, look)
	})
}

func wrap(text string) []string {
	var lines []string
	for word := range strings.SplitSeq(clip(text), " ") {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < labelWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func clip(text string) string {
	if runes := []rune(text); len(runes) > labelRunes {
		return string(runes[:labelRunes]) + "…"
	}
	return text
}

// label quotes lines of text.
func label(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = printable.DOT(clip(line))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}
