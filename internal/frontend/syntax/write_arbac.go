package syntax

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// WriteARBAC writes p in the .arbac format, so that its goal has the same
// verdict. It multiplies out the hierarchy, exclusive pairs, permissions and
// disjunctions, and adds a role where trusted users or the goal need one;
// comments say so. When it cannot keep the meaning, it says why and writes nothing.
func WriteARBAC(w io.Writer, p *policy.Policy) error {
	text, err := arbacText(p)
	if err != nil {
		return fmt.Errorf("cannot write an .arbac file: %w", err)
	}
	_, err = io.WriteString(w, text)
	return err
}

type arbacWriter struct {
	policy    *policy.Policy
	meaning   *policy.Meaning
	roles     []string // the policy's, then the added ones
	people    []string // users, then kinds of newcomer
	taken     map[string]int
	notes     []string
	untrusted term // added to the administrator's condition of every rule
	tuples    map[policy.Action][]string
	written   map[string]bool
	size      int
}

func arbacText(p *policy.Policy) (string, error) {
	if len(p.Properties) > 1 {
		return "", fmt.Errorf("it holds one goal, and the policy has %d properties; keep one, or give --goal", len(p.Properties))
	} else if len(p.Properties) == 1 {
		p = p.For(p.Properties[0])
	}
	w := &arbacWriter{policy: p, meaning: policy.NewMeaning(p), tuples: map[policy.Action][]string{}, written: map[string]bool{}}
	w.people, _ = w.spell("user", append(userNames(p.Users), newcomerNames(p)...))
	w.roles, w.taken = w.spell("role", p.Roles)
	if len(p.Hierarchy)+len(p.Exclusive) > 0 {
		w.notes = append(w.notes, "The hierarchy and the exclusive pairs are multiplied out: a role here is one that is held directly.")
	}
	if slices.ContainsFunc(p.Users, func(u policy.User) bool { return u.Trusted }) {
		w.untrusted = term{held(w.addRole("Trusted", "marks the users who never act")).Not()}
	}
	for i := range p.Rules {
		if err := w.addRule(&p.Rules[i]); err != nil {
			return "", fmt.Errorf("%s%s: %w", printable.Abridge(p.RuleText(&p.Rules[i]), maxRuleText), onLine(p.Rules[i].Position), err)
		}
	}
	var goal string
	if len(p.Properties) == 1 {
		var err error
		if goal, err = w.goal(p.Properties[0]); err != nil {
			return "", fmt.Errorf("property %q: %w", p.Properties[0].Name, err)
		}
	}
	return w.sections() + goal, nil
}

// maxRuleText is how many characters of a rule an error repeats.
const maxRuleText = 120

func onLine(at policy.Position) string {
	if at.Line == 0 {
		return ""
	}
	return fmt.Sprintf(" on line %d", at.Line)
}

// spell replaces each name that the format cannot hold, or that is taken, with one that it can.
func (w *arbacWriter) spell(noun string, names []string) (spelt []string, taken map[string]int) {
	spelt, taken = make([]string, len(names)), make(map[string]int, len(names))
	for i, name := range names {
		if taken[name] == 0 && isSpellable(name) {
			spelt[i], taken[name] = name, 1
		}
	}
	for i, name := range names {
		if spelt[i] != "" {
			continue
		}
		plain := strings.Join(strings.FieldsFunc(lex.Canonical(name), func(c rune) bool { return !lex.IsWord(string(c)) }), "_")
		if plain = lex.Canonical(plain); name == "" {
			plain = "unnamed"
		} else if !isSpellable(plain) {
			plain = noun + "_" + plain
		}
		if spelt[i] = lex.Unique(plain, "_", taken); name != "" {
			w.notes = append(w.notes, fmt.Sprintf("%s stands for the %s %q.", spelt[i], noun, name))
		}
	}
	return spelt, taken
}

func isSpellable(name string) bool {
	return lex.IsWord(name) && name != "NEW" && !strings.EqualFold(name, "true") && !strings.EqualFold(name, "false")
}

func (w *arbacWriter) addRole(name, purpose string) policy.RoleID {
	name = lex.Unique(name, "_", w.taken)
	w.roles, w.notes = append(w.roles, name), append(w.notes, "The added role "+name+" "+purpose+".")
	return policy.RoleID(len(w.roles) - 1)
}

func (w *arbacWriter) addRule(rule *policy.Rule) error {
	pre := rule.Pre
	if rule.Action == policy.Assign {
		pre = policy.And(pre, w.meaning.ExclusionGuard(rule.Target))
	}
	admins, adminErr := w.terms(rule.Admin)
	users, userErr := w.terms(pre)
	if adminErr != nil || userErr != nil || len(admins)*len(users) > maxTerms {
		return errTooManyTerms
	}
	if rule.Action == policy.Revoke && len(admins)*len(users) > 0 {
		// Only somebody who holds the role can lose it, so asking for it is no precondition.
		if !slices.ContainsFunc(users, func(t term) bool { return len(t) == 0 || slices.Equal(t, term{held(rule.Target)}) }) {
			return errors.New("a CR rule has no precondition")
		}
		users = users[:1]
	}
	for _, admin := range admins {
		for _, user := range users {
			if w.addTuple(rule.Action, slices.Concat(admin, w.untrusted), user, rule.Target); w.size > source.MaxFileSize {
				return fmt.Errorf("the file would be larger than %d MiB", source.MaxFileSize>>20)
			}
		}
	}
	return nil
}

func (w *arbacWriter) addTuple(action policy.Action, admin, pre term, target policy.RoleID) {
	tuple := "<" + w.termText(admin, "&") + ","
	if action == policy.Assign {
		tuple += w.termText(pre, "&") + ","
	}
	if tuple += w.roles[target] + ">"; !w.written[tuple] {
		w.written[tuple], w.tuples[action] = true, append(w.tuples[action], tuple)
		w.size += len(tuple)
	}
}

func (w *arbacWriter) termText(t term, separator string) string {
	if len(t) == 0 {
		return "TRUE"
	}
	words := make([]string, len(t))
	for i, l := range t {
		if words[i] = w.roles[l.Var()]; l.Negative() {
			words[i] = "-" + words[i]
		}
	}
	return strings.Join(words, separator)
}

// goal gives the Goal or SPEC section. A goal that is more than a set of roles
// becomes a role that those who meet it can give themselves.
func (w *arbacWriter) goal(property policy.Property) (string, error) {
	switch {
	case property.Kind == policy.Possible:
		return "", errors.New(`a goal must never be reached, so "possible" would pass where it should fail`)
	case property.Alone:
		return "", errors.New(`a goal cannot say "alone"`)
	case len(property.Except) > 0:
		return "", errors.New(`a goal cannot say "except"`)
	}
	terms, err := w.terms(property.Goal())
	if err != nil {
		return "", err
	}
	if len(terms) != 1 || len(terms[0]) == 0 || slices.ContainsFunc(terms[0], logic.Lit.Negative) {
		marker := w.addRole("GoalReached", "goes to those who meet the goal")
		for _, t := range terms {
			w.addTuple(policy.Assign, nil, t, marker)
		}
		terms = []term{{held(marker)}}
	}
	head := "Goal"
	if s := property.Subject; s.Scope == policy.OneUser {
		head = "SPEC " + w.people[s.User]
	} else if s.Scope == policy.OneNewcomer {
		head = "SPEC " + w.people[len(w.policy.Users)+int(s.Newcomer)]
	}
	return head + " " + w.termText(terms[0], " ") + " ;\n", nil
}

func (w *arbacWriter) sections() string {
	var b strings.Builder
	section := func(keyword, separator string, items []string) {
		b.WriteString(strings.Join(slices.Concat([]string{keyword}, items), separator) + " ;\n\n")
	}
	for _, note := range w.notes {
		b.WriteString("// " + note + "\n")
	}
	section("Roles", " ", w.roles)
	section("Users", " ", w.people[:len(w.policy.Users)])
	if len(w.policy.Newcomers) > 0 {
		section("NEWUSERS", "\n  ", w.newcomerTuples())
	}
	section("UA", "\n  ", w.assignmentTuples())
	section("CR", "\n  ", w.tuples[policy.Revoke])
	section("CA", "\n  ", w.tuples[policy.Assign])
	return b.String()
}

func (w *arbacWriter) assignmentTuples() (tuples []string) {
	for u, user := range w.policy.Users {
		roles := user.Roles
		if user.Trusted {
			roles = append(slices.Clip(roles), policy.RoleID(w.untrusted[0].Var()))
		}
		for _, role := range roles {
			tuples = append(tuples, "<"+w.people[u]+","+w.roles[role]+">")
		}
	}
	return tuples
}

func (w *arbacWriter) newcomerTuples() (tuples []string) {
	for i, kind := range w.policy.Newcomers {
		var roles term
		for _, role := range kind.Roles {
			roles = append(roles, held(role))
		}
		tuples = append(tuples, "<"+w.people[len(w.policy.Users)+i]+","+w.termText(roles, "&")+">")
	}
	return tuples
}
