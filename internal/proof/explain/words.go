package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/policy"
)

const (
	maxRoles    = 8 // named after one verb
	maxRuleText = 200
)

// words puts cubes into English.
type words struct {
	policy   *policy.Policy
	property policy.Property
	wording  Wording
}

func (w words) rule(id policy.RuleID) string {
	rule := &w.policy.Rules[id]
	text := w.wording.Rule(w.policy, rule)
	return printable.Abridge(text, maxRuleText) + w.place(rule.Position)
}

// place names the file only when it is not the policy's own, as for a rule that a change added.
func (w words) place(at policy.Position) string {
	switch {
	case at.Line == 0:
		return ""
	case at.File == "" || at.File == w.policy.File:
		return fmt.Sprintf(" (line %d)", at.Line)
	}
	return fmt.Sprintf(" (line %d of %s)", at.Line, at.File)
}

func (w words) exclusive(pair policy.ExclusivePair) string {
	return w.wording.Role(w.policy, pair.A) + " and " + w.wording.Role(w.policy, pair.B) + " are exclusive" + w.place(pair.Position)
}

// nobody says that the cube is never satisfied.
func (w words) nobody(cube evidence.Cube) string {
	if len(cube) == 1 {
		if what := w.rolePhrase(cube[0]); strings.HasPrefix(what, "holds ") || strings.HasPrefix(what, "lacks ") {
			switch noun, named := w.noun(cube[0]); {
			case named:
				return noun + " never " + what
			case noun == "user":
				return "Nobody ever " + what
			default:
				return "No " + noun + " ever " + what
			}
		}
	}
	return "There is never " + w.somebody(cube)
}

// somebody is a noun phrase for users who satisfy the cube.
func (w words) somebody(cube evidence.Cube) string {
	var users []string
	for i, conjunction := range cube {
		alike := func(other evidence.Conjunction) bool { return slices.Equal(other, conjunction) }
		if slices.ContainsFunc(cube[:i], alike) {
			continue
		}
		times := len(cube) - len(slices.DeleteFunc(slices.Clone(cube), alike))
		users = append(users, w.people(conjunction, times, i > 0))
	}
	return listed(users, " together with ", "users of %d other kinds", func(user string) string { return user })
}

func (w words) people(conjunction evidence.Conjunction, times int, further bool) string {
	noun, named := w.noun(conjunction)
	link := " who "
	switch {
	case times > 1 && len(conjunction) == 0:
		return fmt.Sprintf("a set of %d different users", times)
	case times > 1:
		return fmt.Sprintf("a set of %d different users, each %s", times, w.people(conjunction, 1, false))
	case named:
		noun, link = "a state in which "+noun, " "
	case further:
		noun = "another " + noun
	case strings.HasPrefix(noun, "untrusted"):
		noun = "an " + noun
	default:
		noun = "a " + noun
	}
	if what := w.rolePhrase(conjunction); what != "" {
		return noun + link + what
	}
	return noun
}

// noun names the user of a conjunction. It is a proper name when the conjunction says no more of who they are.
func (w words) noun(conjunction evidence.Conjunction) (noun string, named bool) {
	has := func(kind evidence.FactKind, negated bool) bool {
		return slices.ContainsFunc(conjunction, func(f evidence.Fact) bool { return f.Kind == kind && f.Negated == negated })
	}
	noun = "user"
	switch {
	case has(evidence.Trusted, false):
		noun = "trusted user"
	case has(evidence.Trusted, true):
		noun = "untrusted user"
	}
	subject, name := w.property.Subject, "the property's subject"
	if subject.Scope == policy.OneUser {
		name = policy.Quote(w.policy.Users[subject.User].Name)
	}
	switch {
	case len(w.property.Except) > 0 && has(evidence.Subject, true):
		return noun + " among the exceptions", false
	case len(w.property.Except) > 0 && has(evidence.Subject, false):
		return noun + " outside the exceptions", false
	case has(evidence.Subject, true):
		return noun + " other than " + name, false
	case !has(evidence.Subject, false) || subject.Scope == policy.Anyone:
		return noun, false
	case subject.Scope == policy.OneNewcomer:
		return strings.TrimSuffix(noun, "user") + "newcomer of the property's kind", false
	case noun == "user" && w.rolePhrase(conjunction) != "":
		return name, true
	}
	return noun + " called " + name, false
}

// rolePhrase completes "a user who ..." with the facts about roles.
func (w words) rolePhrase(conjunction evidence.Conjunction) string {
	var clauses []string
	for _, verb := range []struct {
		text    string
		kind    evidence.FactKind
		negated bool
	}{
		{"holds", evidence.Held, false},
		{"lacks", evidence.Held, true},
		{"has held", evidence.EverHeld, false},
		{"has always lacked", evidence.EverHeld, true},
		{"has at some time lacked", evidence.EverLacked, false},
		{"has always held", evidence.EverLacked, true},
	} {
		var roles []string
		for _, f := range conjunction {
			if f.Kind == verb.kind && f.Negated == verb.negated {
				roles = append(roles, w.wording.Role(w.policy, f.Role))
			}
		}
		switch {
		case len(roles) > 1 && verb.kind != evidence.Held:
			clauses = append(clauses, verb.text+" each of "+all(roles))
		case len(roles) == 2:
			clauses = append(clauses, verb.text+" both "+all(roles))
		case roles != nil:
			clauses = append(clauses, verb.text+" "+all(roles))
		}
	}
	return strings.Join(clauses, " and ")
}

func all(roles []string) string {
	if len(roles) > maxRoles {
		roles = append(roles[:maxRoles-1], fmt.Sprintf("%d more", len(roles)-maxRoles+1))
	}
	last := len(roles) - 1
	if last == 0 {
		return roles[0]
	}
	return strings.Join(roles[:last], ", ") + " and " + roles[last]
}
