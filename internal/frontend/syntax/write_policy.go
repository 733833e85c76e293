package syntax

import (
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
	var note []string
	err := checkSpelling(p)
	if groups := populations(p); len(groups) == 1 {
		p = p.For(p.Properties[0])
	} else if len(groups) > 1 && err == nil {
		p, err = sideBySide(p, groups)
		note = []string{
			"# The properties have different users. An added role marks each set of users,",
			"# and each set has its own copy of the rules, so that they cannot help each other.",
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write a .policy file: %w", err)
	}
	p, taken := withNamedKinds(p), map[string]int{}
	rules := lex.Texts(p.Rules, func(rule policy.Rule) string { return p.RuleText(&rule) })
	properties := lex.Texts(p.Properties, func(property policy.Property) string {
		name := lex.Unique(cmp.Or(property.Name, goalName), " #", taken)
		return property.Kind.String() + " " + strconv.Quote(name) + ": " + frontend.ClaimText(p, property)
	})
	return lex.WriteParagraphs(w, note, structureLines(p), populationLines(p), rules, properties)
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

// listLines has as many statements as the names need.
func listLines(keyword string, names []string) (lines []string) {
	for len(names) > 0 {
		line := keyword + " " + policy.Quote(names[0])
		for names = names[1:]; len(names) > 0 && len(line)+len(names[0]) < lineWidth; names = names[1:] {
			line += ", " + policy.Quote(names[0])
		}
		lines = append(lines, line)
	}
	return lines
}

func rolesText(p *policy.Policy, separator string, roles ...policy.RoleID) string {
	return strings.Join(lex.Texts(roles, func(r policy.RoleID) string { return policy.Quote(p.Roles[r]) }), separator)
}

func holderLine(p *policy.Policy, head string, roles []policy.RoleID) string {
	if len(roles) == 0 {
		return head
	}
	return strings.TrimSuffix(head, ":") + ": " + rolesText(p, ", ", roles...)
}

func structureLines(p *policy.Policy) []string {
	return slices.Concat(
		listLines("roles", p.Roles),
		lex.Texts(p.Hierarchy, func(s policy.Seniority) string { return "hierarchy " + rolesText(p, " > ", s.Senior, s.Junior) }),
		lex.Texts(p.Exclusive, func(pair policy.ExclusivePair) string { return "exclusive " + rolesText(p, ", ", pair.A, pair.B) }),
		lex.Texts(p.Permissions, func(x policy.Permission) string { return holderLine(p, "permission "+policy.Quote(x.Name), x.Roles) }),
	)
}

func populationLines(p *policy.Policy) []string {
	trusted := slices.DeleteFunc(slices.Clone(p.Users), func(u policy.User) bool { return !u.Trusted })
	return slices.Concat(
		lex.Texts(p.Users, func(u policy.User) string { return holderLine(p, "user "+policy.Quote(u.Name), u.Roles) }),
		listLines("trusted", userNames(trusted)),
		lex.Texts(p.Newcomers, func(kind policy.Newcomer) string {
			if kind.Name == "" {
				return holderLine(p, "newcomers", kind.Roles)
			}
			return holderLine(p, "newcomers "+policy.Quote(kind.Name)+":", kind.Roles)
		}),
	)
}
