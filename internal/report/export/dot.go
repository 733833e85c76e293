package export

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

const (
	shownHolders = 3
	labelWidth   = 36
	labelRunes   = 400 // Graphviz refuses very long strings
	legend       = "solid: precondition    dashed: administrator    red bar: must be absent\n" +
		"blue: gives    orange: takes    hollow arrow: makes a member of    dotted: exclusive"
)

// WriteDOT draws, for Graphviz, the roles and rules that bear on the properties' goals.
func WriteDOT(w io.Writer, p *policy.Policy, properties []policy.Property) error {
	if len(properties) == 1 {
		p = p.For(properties[0])
	}
	d := drawing{bufio.NewWriter(w), sliceFor(p, properties)}
	fmt.Fprintf(d.out, "digraph policy {\n  graph [rankdir=LR, fontname=Helvetica, fontsize=10, label=%s];\n", label(strings.Split(legend, "\n")...))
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
		claim := wrap(property.Kind.String() + ": " + p.ConditionText(property.Condition))
		fmt.Fprintf(d.out, "  %s [shape=doubleoctagon, style=filled, fillcolor=\"#fff3c4\", label=%s];\n", node, label(append([]string{property.Name}, claim...)...))
		d.drawCondition(property.Goal(), node, "solid")
	}
	fmt.Fprintln(d.out, "}")
	return d.out.Flush()
}

type drawing struct {
	out *bufio.Writer
	*slice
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
	for id, name := range d.policy.Roles {
		switch held := holders[policy.RoleID(id)]; {
		case !d.hasRole(policy.RoleID(id)):
		case len(held) == 0:
			fmt.Fprintf(d.out, "  role%d [label=%s];\n", id, label(name))
		default:
			if more := len(held) - shownHolders; more > 0 {
				held = append(held[:shownHolders], fmt.Sprintf("%d more", more))
			}
			fmt.Fprintf(d.out, "  role%d [style=filled, fillcolor=\"#dcebfb\", label=%s];\n", id, label(name, "held by "+strings.Join(held, ", ")))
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
	lines, color := wrap(d.policy.RuleText(rule)), "#1558b0"
	if rule.Position.Line > 0 {
		lines = append(lines, fmt.Sprint("line ", rule.Position.Line))
	}
	if rule.Action == policy.Revoke {
		color = "#d9730d"
	}
	fmt.Fprintf(d.out, "  %s [shape=box, style=rounded, fontsize=9, color=%q, label=%s];\n", node, color, label(lines...))
	fmt.Fprintf(d.out, "  %s -> role%d [color=%q, penwidth=2];\n", node, rule.Target, color)
	d.drawCondition(rule.Admin, node, "dashed")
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
		fmt.Fprintf(d.out, "  %s -> %s [style=%s%s];\n", from, node, style, look)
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
