package syntax

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// lineWidth is where a list of names moves on to another line.
const lineWidth = 100

// WritePolicy writes p in the .policy language. When that cannot keep the meaning, it says why and writes nothing.
func WritePolicy(w io.Writer, p *policy.Policy) error {
	p, err := withOnePopulation(p)
	if err != nil {
		return fmt.Errorf("cannot write a .policy file: %w", err)
	}
	out := policyWriter{Writer: bufio.NewWriter(w), p: p, kinds: kindNames(p)}
	for _, part := range []func(){out.structure, out.population, out.rules, out.properties} {
		part()
		out.gap = out.started
	}
	return out.Flush()
}

// withOnePopulation gives the policy the users of its properties, if these all have the same.
func withOnePopulation(p *policy.Policy) (*policy.Policy, error) {
	if !hasOwnUsers(p) {
		return p, nil
	}
	view := p.For(p.Properties[0])
	sameUser := func(a, b policy.User) bool {
		return a.Name == b.Name && a.Trusted == b.Trusted && slices.Equal(a.Roles, b.Roles)
	}
	for _, property := range p.Properties {
		if !slices.EqualFunc(view.Users, p.For(property).Users, sameUser) {
			return nil, errors.New("the properties have different users, and a file has one set; export one property at a time")
		}
	}
	return view, nil
}

// kindNames names the kinds of newcomer, making up a name for one that a property needs.
func kindNames(p *policy.Policy) []string {
	names, taken := newcomerNames(p), map[string]int{}
	for _, name := range names {
		taken[name] = 1
	}
	for _, property := range p.Properties {
		if s := property.Subject; s.Scope == policy.OneNewcomer && names[s.Newcomer] == "" {
			names[s.Newcomer] = unique("guest", "", taken)
		}
	}
	return names
}

type policyWriter struct {
	*bufio.Writer
	p            *policy.Policy
	kinds        []string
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
	for i, kind := range w.p.Newcomers {
		if w.kinds[i] == "" {
			w.holder("newcomers", kind.Roles)
		} else {
			w.holder("newcomers "+policy.Quote(w.kinds[i])+":", kind.Roles)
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
		subject := "anyone"
		if s := property.Subject; s.Scope == policy.OneUser {
			subject = policy.Quote(w.p.Users[s.User].Name)
		} else if s.Scope == policy.OneNewcomer {
			subject = "newcomer " + policy.Quote(w.kinds[s.Newcomer])
		}
		name := unique(cmp.Or(property.Name, goalName), " #", taken)
		w.line(property.Kind.String() + " " + strconv.Quote(name) + ": " + claimText(w.p, &property, subject))
	}
}

// claimText is the part of a property after its name.
func claimText(p *policy.Policy, property *policy.Property, subject string) string {
	if property.Alone {
		subject += " alone"
	}
	return subject + " has " + p.ConditionText(property.Condition)
}
