package rolegraph

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

// WritePolicy writes the roles, their arcs as the hierarchy, and their privileges
// as permissions. A permission is named domain/privilege, since each domain has its own.
func (s Snapshot) WritePolicy(w io.Writer) error {
	var p policy.Policy
	ids, holders := map[string]policy.RoleID{}, map[string][]policy.RoleID{}
	out := bufio.NewWriter(w)
	for i, role := range s.Roles {
		p.Roles = append(p.Roles, role.Name)
		ids[role.Name] = policy.RoleID(i)
		for _, privilege := range role.Privileges {
			permission := role.Domain() + "/" + privilege
			holders[permission] = append(holders[permission], policy.RoleID(i))
		}
		for _, name := range role.Merged {
			fmt.Fprintf(out, "# %s is merged into %s\n", policy.Quote(name), policy.Quote(role.Name))
		}
	}
	for _, arc := range s.Arcs {
		p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: ids[arc[0]], Junior: ids[arc[1]]})
	}
	for _, name := range slices.Sorted(maps.Keys(holders)) {
		p.Permissions = append(p.Permissions, policy.Permission{Name: name, Roles: holders[name]})
	}
	if err := syntax.WritePolicy(out, &p); err != nil {
		return err
	}
	return out.Flush()
}

// WriteDOT draws the graph for Graphviz, with a box round each domain. Hidden
// roles are dashed, cross arcs are blue, and redundant ones are dotted.
func (s Snapshot) WriteDOT(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "digraph roles {\n  graph [fontname=Helvetica];\n  node [fontname=Helvetica, shape=box];")
	nodes, members := map[string]int{}, map[string][]Role{}
	for i, role := range s.Roles {
		nodes[role.Name] = i
		members[role.Domain()] = append(members[role.Domain()], role)
	}
	for i, domain := range slices.Sorted(maps.Keys(members)) {
		fmt.Fprintf(out, "  subgraph cluster%d {\n    label=\"%s\";\n", i, printable.DOT(domain))
		for _, role := range members[domain] {
			fmt.Fprintf(out, "    role%d [%s];\n", nodes[role.Name], role.dotAttributes())
		}
		fmt.Fprintln(out, "  }")
	}
	for _, arc := range s.Arcs {
		from, to, look := nodes[arc[0]], nodes[arc[1]], ""
		if s.Roles[from].Domain() != s.Roles[to].Domain() {
			look = " [color=blue]"
		}
		fmt.Fprintf(out, "  role%d -> role%d%s;\n", from, to, look)
	}
	for _, arc := range s.Covered {
		fmt.Fprintf(out, "  role%d -> role%d [color=blue, style=dotted];\n", nodes[arc[0]], nodes[arc[1]])
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}

func (r Role) dotAttributes() string {
	label := dotList(append([]string{r.Name}, r.Merged...), " = ") + `\n` + dotList(r.Privileges, ", ")
	if r.Hidden {
		return `label="` + label + `", style=dashed`
	}
	return `label="` + label + `"`
}

// dotList shows the start of a list, since Graphviz refuses very long strings.
func dotList(items []string, separator string) string {
	const shown = 6
	if more := len(items) - shown; more > 0 {
		items = append(slices.Clip(items[:shown]), fmt.Sprintf("%d more", more))
	}
	return printable.DOT(strings.Join(items, separator))
}
