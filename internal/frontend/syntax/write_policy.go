package syntax

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// lineWidth is where a list of names moves on to another line.
const lineWidth = 100

// WritePolicy writes p in the .policy language. When that cannot keep the meaning, it says why and writes nothing.
func WritePolicy(w io.Writer, p *policy.Policy) error {
	if err := checkSpelling(p); err != nil {
		return fmt.Errorf("cannot write a .policy file: %w", err)
	}
	out := policyWriter{Writer: bufio.NewWriter(w), p: p}
	if groups := populations(p); len(groups) == 1 {
		out.p = p.For(p.Properties[0])
	} else if len(groups) > 1 {
		var err error
		if out.p, err = sideBySide(p, groups); err != nil {
			return fmt.Errorf("cannot write a .policy file: %w", err)
		}
		out.line("# The properties have different users. An added role marks each set of users,")
		out.line("# and each set has its own copy of the rules, so that they cannot help each other.")
	}
	out.p = withNamedKinds(out.p)
	for _, part := range []func(){out.structure, out.population, out.rules, out.properties} {
		out.gap = out.started
		part()
	}
	return out.Flush()
}

// checkSpelling refuses two names that would be read back as one.
func checkSpelling(p *policy.Policy) error {
	for _, names := range [][]string{p.Roles, userNames(p.Users), permissionNames(p), newcomerNames(p)} {
		if first, second, found := lex.Homographs(names); found {
			return fmt.Errorf("the names %+q and %+q differ only in how Unicode spells them", first, second)
		}
	}
	return nil
}

// withNamedKinds makes up a name for each kind of newcomer that a property is about and that has none.
func withNamedKinds(p *policy.Policy) *policy.Policy {
	named, taken := *p, map[string]int{}
	named.Newcomers = slices.Clone(p.Newcomers)
	for _, kind := range p.Newcomers {
		taken[kind.Name] = 1
	}
	for _, property := range p.Properties {
		if s := property.Subject; s.Scope == policy.OneNewcomer && named.Newcomers[s.Newcomer].Name == "" {
			named.Newcomers[s.Newcomer].Name = lex.Unique("guest", "", taken)
		}
	}
	return &named
}

type policyWriter struct {
	*bufio.Writer
	p            *policy.Policy
	started, gap bool
}

func (w *policyWriter) line(text string) {
	if w.gap {
		text = "\n" + text
	}
	w.started, w.gap = true, false
	_, _ = w.WriteString(text + "\n") // Flush reports the first error
}

// list writes as many statements as the names need.
func (w *policyWriter) list(keyword string, names []string) {
	for len(names) > 0 {
		line := keyword + " " + policy.Quote(names[0])
		for names = names[1:]; len(names) > 0 && len(line)+len(names[0]) < lineWidth; names = names[1:] {
			line += ", " + policy.Quote(names[0])
		}
		w.line(line)
	}
}

func (w *policyWriter) role(id policy.RoleID) string { return policy.Quote(w.p.Roles[id]) }

func (w *policyWriter) holder(head string, roles []policy.RoleID) {
	names := make([]string, len(roles))
	for i, id := range roles {
		names[i] = w.role(id)
	}
	if len(roles) > 0 {
		head = strings.TrimSuffix(head, ":") + ": "
	}
	w.line(head + strings.Join(names, ", "))
}

func (w *policyWriter) structure() {
	w.list("roles", w.p.Roles)
	for _, s := range w.p.Hierarchy {
		w.line("hierarchy " + w.role(s.Senior) + " > " + w.role(s.Junior))
	}
	for _, pair := range w.p.Exclusive {
		w.line("exclusive " + w.role(pair.A) + ", " + w.role(pair.B))
	}
	for _, permission := range w.p.Permissions {
		w.holder("permission "+policy.Quote(permission.Name), permission.Roles)
	}
}

func (w *policyWriter) population() {
	var trusted []string
	for _, user := range w.p.Users {
		if w.holder("user "+policy.Quote(user.Name), user.Roles); user.Trusted {
			trusted = append(trusted, user.Name)
		}
	}
	w.list("trusted", trusted)
	for _, kind := range w.p.Newcomers {
		if kind.Name == "" {
			w.holder("newcomers", kind.Roles)
		} else {
			w.holder("newcomers "+policy.Quote(kind.Name)+":", kind.Roles)
		}
	}
}

func (w *policyWriter) rules() {
	for i := range w.p.Rules {
		w.line(w.p.RuleText(&w.p.Rules[i]))
	}
}

func (w *policyWriter) properties() {
	taken := map[string]int{}
	for _, property := range w.p.Properties {
		name := lex.Unique(cmp.Or(property.Name, goalName), " #", taken)
		w.line(property.Kind.String() + " " + strconv.Quote(name) + ": " + frontend.ClaimText(w.p, property))
	}
}
