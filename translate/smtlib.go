package translate

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/rolereach/rolereach/internal/support/printable"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// horizon is the number of steps that an exported script asks about.
const horizon = 4

const roleSort logic.Symbol = "Role"

const preamble = `; The property "%s" as a symbolic transition system: In, Tr and G.
;
; The script asks whether the goal can be met within %d steps.
;   sat    it can, so the goal is reachable
;   unsat  it cannot, which says nothing about longer runs
; Run it with "z3 FILE" or "cvc5 --finite-model-find FILE".
; In a name, %%XX stands for a byte that SMT-LIB cannot quote.
(set-logic ALL)
(declare-sort State 0)
(declare-sort User 0)
`

// WriteSMTLIB writes In, Tr and G under the policy's own names, and asks whether a short run satisfies the goal.
// Roles are constants here, not predicates, so that one frame condition serves every rule.
func WriteSMTLIB(w io.Writer, m *Model) error {
	s := script{bufio.NewWriter(w), m}
	s.printf(preamble, printable.String(m.Property.Name), horizon)
	s.declarations()
	s.define("The initial states.", "In", "(s State)", logic.Initial(m.Classes, s.user, s.starts))
	s.transitions()
	var goals []logic.Formula
	for _, goal := range m.Goals {
		goals = append(goals, s.in("s").Cube(logic.Cube{goal}))
	}
	s.define("The goal.", "G", "(s State)", logic.Or(goals...))
	s.question()
	return s.out.Flush()
}

type script struct {
	out   *bufio.Writer // keeps the first error until Flush
	model *Model
}

func (s script) printf(format string, args ...any) { fmt.Fprintf(s.out, format, args...) }

func (s script) define(comment string, name logic.Symbol, parameters string, body logic.Formula) {
	s.printf("\n; %s\n(define-fun %s (%s) Bool\n%s)\n", printable.String(comment), name, parameters, body.Indented(1))
}

func (s script) user(u policy.UserID) logic.Symbol {
	return logic.Quote("user", s.model.Policy.Users[u].Name)
}

func (s script) role(v logic.Var) logic.Symbol {
	switch role, isRole := s.model.Role(v); {
	case isRole:
		return logic.Quote("role", s.model.Policy.Roles[role])
	case v == SubjectVar:
		return "subject"
	case v == TrustedVar:
		return "trusted"
	}
	return logic.Quote("helper", strconv.Itoa(int(v-s.model.FirstHelper())))
}

func (s script) in(state logic.Symbol) logic.State {
	return func(v logic.Var, user logic.Symbol) logic.Formula {
		return logic.Atom("holds", state, user, s.role(v))
	}
}

func (s script) declarations() {
	s.printf("\n; Beside the policy's roles, subject marks whom the property names and trusted marks who never acts.\n")
	if int(s.model.FirstHelper()) < s.model.Vars {
		s.printf("; A helper stands for a large disjunction. Setting or clearing one counts as a step.\n")
	}
	s.printf("(declare-datatypes ((Role 0)) ((")
	for v := range logic.Var(s.model.Vars) {
		s.printf("\n  (%s)", s.role(v))
	}
	s.printf(")))\n")
	for u := range policy.UserID(len(s.model.Policy.Users)) {
		s.printf("(declare-const %s User)\n", s.user(u))
	}
	s.printf("\n; A direct assignment. The hierarchy and exclusive pairs are written into the conditions.\n")
	s.printf("(declare-fun holds (State User Role) Bool)\n")
}

func (s script) starts(class *logic.Class, user logic.Symbol) logic.Formula {
	held := make([]logic.Formula, len(class.Held))
	for i, v := range class.Held {
		held[i] = logic.Equal("r", s.role(v))
	}
	return logic.ForAll(roleSort, []logic.Symbol{"r"}, logic.Iff(logic.Atom("holds", "s", user, "r"), logic.Or(held...)))
}

func (s script) transitions() {
	before, after := s.in("s"), s.in("t")
	var rules []logic.Formula
	for _, rule := range s.model.Live() {
		name, comment := logic.Quote("rule", strconv.Itoa(len(rules)+1)), "Sets or clears a helper."
		if rule.Origin != logic.NoOrigin {
			comment = s.model.Policy.RuleText(&s.model.Policy.Rules[rule.Origin])
		}
		s.define(comment, name, "(s State) (t State) (a User) (x User) (r Role)", logic.And(
			before.Satisfies("a", rule.Admin...), before.Satisfies("x", rule.Pre...),
			logic.Equal("r", s.role(rule.Effect.Var())), after.Satisfies("x", rule.Effect)))
		rules = append(rules, logic.Atom(name, "s", "t", "a", "x", "r"))
	}
	frame := logic.ForAll(logic.UserSort, []logic.Symbol{"y"}, logic.ForAll(roleSort, []logic.Symbol{"q"}, logic.Or(
		logic.And(logic.Equal("y", "x"), logic.Equal("q", "r")),
		logic.Iff(logic.Atom("holds", "t", "y", "q"), logic.Atom("holds", "s", "y", "q")))))
	s.define("One step from s to t: by some rule, a changes the role r of x, and nothing else changes.", "Tr", "(s State) (t State)",
		logic.Exists(logic.UserSort, []logic.Symbol{"a", "x"}, logic.Exists(roleSort, []logic.Symbol{"r"}, logic.And(logic.Or(rules...), frame))))
}

func (s script) question() {
	states := logic.Numbered("s", horizon+1)
	s.printf("\n; For longer runs, add states and assertions in the same way.\n")
	for _, state := range states {
		s.printf("(declare-const %s State)\n", state)
	}
	s.printf("(assert (In %s))\n", states[0])
	for i, next := range states[1:] {
		s.printf("(assert %v)\n", logic.Or(logic.Equal(states[i], next), logic.Atom("Tr", states[i], next)))
	}
	s.printf("(assert (G %s))\n(check-sat)\n", states[horizon])
}
