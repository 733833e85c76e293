package certificate

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

const preamble = `; The certificate holds just when every check answers unsat.
; A User is one user in one state: an array that says which facts are true of them.
(set-logic QF_AUFLIA)
(define-sort User () (Array Int Bool))
`

// WriteSMTLIB writes an SMT-LIB 2 script without quantifiers, in which every
// (check-sat) answers unsat just when [Verify] would find everything proved.
// Names occur only in comments.
func WriteSMTLIB(ctx context.Context, w io.Writer, p *policy.Policy, c *Certificate) error {
	claims, strays, err := c.pair(ctx, p)
	if err != nil {
		return err
	}
	s := &script{out: bufio.NewWriter(w), policy: p, meaning: policy.NewMeaning(p), rules: rulesByEffect(p)}
	s.printf(preamble)
	s.definePolicy()
	for i, claim := range claims {
		if err := s.claim(ctx, p.Properties[i], claim); err != nil {
			return err
		}
	}
	for _, claim := range strays {
		s.check("the policy has no property for the claim about " + policy.Quote(claim.Property))
	}
	if len(claims) == 0 {
		s.check("the policy has no property")
	}
	return s.out.Flush()
}

// script writes SMT-LIB. Its writer keeps the first error until the end.
type script struct {
	out     *bufio.Writer
	policy  *policy.Policy
	meaning *policy.Meaning
	rules   map[literal][]policy.RuleID
}

// term is an SMT-LIB term.
type term string

func termf(format string, args ...any) term { return term(fmt.Sprintf(format, args...)) }

func call(function term, args ...term) term {
	if len(args) == 0 {
		return function
	}
	var b strings.Builder
	b.WriteString("(" + string(function))
	for _, arg := range args {
		b.WriteByte(' ')
		b.WriteString(string(arg))
	}
	b.WriteByte(')')
	return term(b.String())
}

func fold(operator, unit term, args []term) term {
	switch len(args) {
	case 0:
		return unit
	case 1:
		return args[0]
	}
	return call(operator, args...)
}

func and(args ...term) term { return fold("and", "true", args) }
func or(args ...term) term  { return fold("or", "false", args) }
func sum(args ...term) term { return fold("+", "0", args) }
func not(t term) term       { return call("not", t) }

func signed(truth bool, t term) term {
	if truth {
		return t
	}
	return not(t)
}

// cell is the place of a fact in a User.
func cell(l literal) term { return term(strconv.Itoa(int(l >> 1))) }

func (l literal) of(user term) term { return signed(!l.negated(), call("select", user, cell(l))) }

func (c cube) of(user term) term {
	return and(each(c, func(l literal) term { return l.of(user) })...)
}

// with is the user after l has been made true of them.
func with(user term, l literal) term {
	return call("store", user, cell(l), term(strconv.FormatBool(!l.negated())))
}

func (s *script) printf(format string, args ...any) { fmt.Fprintf(s.out, format, args...) }

// comment keeps to ASCII and to one line, whatever the text holds.
func (s *script) comment(text string) {
	quoted := strconv.QuoteToASCII(text)
	s.printf("; %s\n", strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`))
}

func (s *script) assert(t term) { s.printf("(assert %s)\n", t) }

func (s *script) declare(users ...term) {
	for _, user := range users {
		s.printf("(declare-const %s User)\n", user)
	}
}

// define defines a predicate on users.
func (s *script) define(name term, users []term, body term) {
	s.printf("(define-fun %s (", name)
	for _, user := range users {
		s.printf("(%s User)", user)
	}
	s.printf(") Bool %s)\n", body)
}

func (s *script) scope(body func()) {
	s.printf("(push 1)\n")
	body()
	s.printf("(pop 1)\n")
}

// check asks whether the assertions can all be true. The comment says what that would mean.
func (s *script) check(failure string, assertions ...term) {
	s.comment("sat if " + failure)
	s.scope(func() {
		for _, t := range assertions {
			s.assert(t)
		}
		s.printf("(check-sat)\n")
	})
}

func (s *script) roleName(r policy.RoleID) string { return policy.Quote(s.policy.Roles[r]) }

func (s *script) definePolicy() {
	defined := make([]bool, len(s.policy.Roles))
	var defineRole func(r policy.RoleID)
	defineRole = func(r policy.RoleID) {
		if defined[r] {
			return
		}
		defined[r] = true
		ways := []term{held(r).of("u")}
		for _, senior := range s.meaning.ImmediateSeniors(r) {
			defineRole(senior)
			ways = append(ways, s.meets("u", policy.Member(senior)))
		}
		s.comment(s.roleName(r))
		s.define(termf("member.%d", r), []term{"u"}, or(ways...))
	}
	for r := range policy.RoleID(len(s.policy.Roles)) {
		defineRole(r)
	}
}

// defineEffect defines when some rule lets a bring the effect about for u, and gives the predicate's name.
func (s *script) defineEffect(effect literal, defined map[literal]bool) term {
	name, guard := termf("revokes.%d", effect.role()), policy.True()
	if !effect.negated() {
		name, guard = termf("assigns.%d", effect.role()), s.meaning.ExclusionGuard(effect.role())
	}
	if !defined[effect] {
		defined[effect] = true
		ways := each(s.rules[effect], func(id policy.RuleID) term {
			s.comment(ruleText(s.policy, id))
			return and(s.meets("a", s.policy.Rules[id].Admin), s.meets("u", s.policy.Rules[id].Pre))
		})
		s.define(name, []term{"a", "u"}, and(isTrusted.not().of("a"), or(ways...), s.meets("u", guard)))
	}
	return name
}

func (s *script) meets(user term, c policy.Condition) term {
	args := each(c.Args, func(arg policy.Condition) term { return s.meets(user, arg) })
	var t term
	switch c.Op {
	case policy.OpAnd:
		t = and(args...)
	case policy.OpOr:
		t = or(args...)
	case policy.OpMember:
		t = termf("(member.%d %s)", c.Role(), user)
	case policy.OpDirect:
		t = held(c.Role()).of(user)
	case policy.OpPermission:
		t = or(each(s.policy.Permissions[c.Permission()].Roles, func(r policy.RoleID) term { return s.meets(user, policy.Member(r)) })...)
	}
	return signed(!c.Negated, t)
}

func (s *script) claim(ctx context.Context, property policy.Property, claim storedClaim) (err error) {
	r := newResolver(s.policy, property)
	s.printf("\n")
	s.comment(fmt.Sprintf("%v %s: the goal is %v", property.Kind, policy.Quote(property.Name), claim.verdict()))
	s.scope(func() {
		s.define("goal", []term{"u"}, and(isSubject.of("u"), s.meets("u", property.Goal())))
		switch {
		case claim.verdict() == policy.Reachable && claim.Trace != nil:
			s.trace(r, claim.Trace)
		case claim.verdict() == policy.Unreachable && claim.Proof != nil:
			err = s.proof(ctx, property, r.proof(claim.Proof))
		default:
			s.check("there is no evidence")
		}
	})
	return err
}

// trace leaves it to the solver to work out each state, and to find a rule for each step.
func (s *script) trace(r *resolver, stored *storedTrace) {
	t, actions := r.run(stored)
	if r.gap != "" {
		s.check(r.gap)
		return
	}
	s.declare("blank")
	s.assert(and(isSubject.not().of("blank"), isTrusted.not().of("blank")))
	for role := range policy.RoleID(len(s.policy.Roles)) {
		s.assert(held(role).not().of("blank"))
	}
	now, defined := map[policy.UserID]term{}, map[literal]bool{}
	set := func(u policy.UserID, step int, value term) {
		now[u] = termf("user.%d.%d", u, step)
		s.printf("(define-fun %s () User %s)\n", now[u], value)
	}
	state := func(u policy.UserID) term {
		if now[u] == "" {
			s.comment(policy.Quote(r.policy.Person(t, u).Name))
			set(u, 0, r.startingState(t, u))
		}
		return now[u]
	}
	var allowed []term
	for i, a := range actions {
		step, admin, user := termf("step.%d", i+1), state(a.admin), state(a.user)
		mayAct := term(strconv.FormatBool(!r.property.Alone || a.admin == t.Witness))
		may := s.defineEffect(a.effect, defined)
		s.comment("some rule lets " + actionText(r.policy, t, a))
		s.define(step, nil, and(mayAct, call(may, admin, user)))
		set(a.user, i+1, with(user, a.effect))
		allowed = append(allowed, step)
	}
	s.check("no rule allows one of the steps", not(and(allowed...)))
	s.check("the run does not end in the goal", not(call("goal", state(t.Witness))))
}

func (r *resolver) startingState(t *policy.Trace, u policy.UserID) term {
	person, subject, nth := r.policy.Person(t, u), r.property.Subject, int(u)-len(r.policy.Users)
	concerned := subject.Scope == policy.Anyone || subject.Scope == policy.OneUser && subject.User == u ||
		subject.Scope == policy.OneNewcomer && nth >= 0 && t.Joined[nth] == subject.Newcomer
	user := with(with("blank", isSubject.is(concerned)), isTrusted.is(person.Trusted))
	for _, role := range person.Roles {
		user = with(user, held(role))
	}
	return user
}
