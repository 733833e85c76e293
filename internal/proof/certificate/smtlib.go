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

const preamble = `; The certificate holds just when every check answers unsat. Each asks whether the evidence for one property can fail.
; A User is one user in one state: an array that says which facts are true of them.
`

const logic = `(set-logic QF_AUFLIA)
(define-sort User () (Array Int Bool))
`

// WriteSMTLIB writes an SMT-LIB 2 script without quantifiers, in which every
// (check-sat) answers unsat just when [Verify] would find everything proved.
// Names occur only in comments. Each property is a problem of its own with
// one check, so a solver needs no incremental mode.
func WriteSMTLIB(ctx context.Context, w io.Writer, p *policy.Policy, c *Certificate) error {
	claims, strays, err := c.pair(ctx, p)
	if err != nil {
		return err
	}
	s := &script{out: bufio.NewWriter(w), policy: p, meaning: policy.NewMeaning(p), rules: newRuleIndex(p, everyRole(p))}
	s.printf(preamble)
	for i := 0; i < len(claims) && err == nil; i++ {
		s.problem(func() { err = s.claim(ctx, p.Properties[i], claims[i]) })
	}
	if err != nil {
		return err
	}
	for _, claim := range strays {
		s.problem(func() { s.check("the policy has no property for the claim about " + policy.Quote(claim.Property)) })
	}
	if len(claims) == 0 {
		s.problem(func() { s.check("the policy has no property") })
	}
	return s.out.Flush()
}

// script writes SMT-LIB. Its writer keeps the first error until the end.
type script struct {
	out     *bufio.Writer
	policy  *policy.Policy
	meaning *policy.Meaning
	rules   *ruleIndex
	space   string // sets the symbols about this policy apart from those about another

	named map[term]bool // the symbols of the present problem
	open  frame
}

// frame is some ways to fail, and what they all assume.
type frame struct {
	assumed, failures []term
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

func (c conjunction) of(user term) term {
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

// given adds an assumption to the innermost scope.
func (s *script) given(t term) { s.open.assumed = append(s.open.assumed, t) }

// isNew reports whether this is the problem's first use of a symbol.
func (s *script) isNew(name term) bool {
	known := s.named[name]
	s.named[name] = true
	return !known
}

// declare lets scopes share a constant, since the solver need only satisfy one of them.
func (s *script) declare(sort string, names ...term) {
	for _, name := range names {
		if s.isNew(name) {
			s.printf("(declare-const %s %s)\n", name, sort)
		}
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

// problem asks whether one of the checks that body makes can fail.
func (s *script) problem(body func()) {
	if s.named != nil {
		s.printf("(reset)\n")
	}
	s.named, s.open = map[term]bool{}, frame{}
	s.printf("\n" + logic)
	body()
	s.printf("(assert %s)\n(check-sat)\n", s.open.fails())
}

func (f frame) fails() term { return and(append(f.assumed, or(f.failures...))...) }

// scope keeps the assumptions that body makes to the checks that it makes.
func (s *script) scope(body func()) {
	outer := s.open
	s.open = frame{}
	body()
	fails := s.open.fails()
	s.open = outer
	s.check("one of these can happen", fails)
}

// check adds a way to fail, which is that the statements are all true. The comment says what that would mean.
func (s *script) check(failure string, statements ...term) {
	name := s.fresh("failure")
	s.comment("sat if " + failure)
	s.define(name, nil, and(statements...))
	s.open.failures = append(s.open.failures, name)
}

func (s *script) fresh(stem string) term {
	name := termf("%s.%d", stem, len(s.named))
	s.named[name] = true
	return name
}

func (s *script) roleName(r policy.RoleID) string { return policy.Quote(s.policy.Roles[r]) }

// member says that the user is a member of the role, directly or through a senior one.
func (s *script) member(user term, r policy.RoleID) term {
	name := termf("%smember.%d", s.space, r)
	if s.isNew(name) {
		seniors := each(s.meaning.ImmediateSeniors(r), func(senior policy.RoleID) term { return s.member("u", senior) })
		s.comment(s.roleName(r))
		s.define(name, []term{"u"}, or(append(seniors, held(r).of("u"))...))
	}
	return call(name, user)
}

// defineEffect defines when some rule lets a bring the effect about for u, and gives the predicate's name.
func (s *script) defineEffect(effect literal) term {
	name, guard := termf("%srevokes.%d", s.space, effect.role()), policy.True()
	if !effect.negated() {
		name, guard = termf("%sassigns.%d", s.space, effect.role()), s.meaning.ExclusionGuard(effect.role())
	}
	if s.isNew(name) {
		ways := each(s.rules.with(effect), func(id policy.RuleID) term {
			return and(s.satisfies("a", s.policy.Rules[id].Admin), s.satisfies("u", s.policy.Rules[id].Pre))
		})
		body := and(isTrusted.not().of("a"), or(ways...), s.satisfies("u", guard))
		for _, id := range s.rules.with(effect) {
			s.comment(ruleText(s.policy, id))
		}
		s.define(name, []term{"a", "u"}, body)
	}
	return name
}

func (s *script) satisfies(user term, c policy.Condition) term {
	args := each(c.Args, func(arg policy.Condition) term { return s.satisfies(user, arg) })
	var t term
	switch c.Op {
	case policy.OpAnd:
		t = and(args...)
	case policy.OpOr:
		t = or(args...)
	case policy.OpMember:
		t = s.member(user, c.Role())
	case policy.OpDirect:
		t = held(c.Role()).of(user)
	case policy.OpPermission:
		t = or(each(s.policy.Permissions[c.Permission()].Roles, func(r policy.RoleID) term { return s.satisfies(user, policy.Member(r)) })...)
	}
	return signed(!c.Negated, t)
}

func (s *script) claim(ctx context.Context, property policy.Property, claim storedClaim) error {
	r := newResolver(s.policy, property)
	s.comment(fmt.Sprintf("%v %s: the goal is %v", property.Kind, policy.Quote(property.Name), claim.verdict()))
	s.define("goal", []term{"u"}, and(isSubject.of("u"), s.satisfies("u", property.Goal())))
	switch {
	case claim.verdict() == policy.Reachable && claim.Trace != nil:
		s.trace(r, claim.Trace)
	case claim.verdict() == policy.Unreachable && claim.Proof != nil:
		return s.proof(ctx, property, r.proof(claim.Proof))
	default:
		s.check("there is no evidence")
	}
	return nil
}

// trace leaves it to the solver to work out each state, and to find a rule for each step.
func (s *script) trace(r *resolver, stored *storedTrace) {
	t, actions := r.run(stored)
	if r.gap != "" {
		s.check(r.gap)
		return
	}
	s.declare("User", "blank")
	s.given(and(isSubject.not().of("blank"), isTrusted.not().of("blank")))
	for role := range policy.RoleID(len(s.policy.Roles)) {
		s.given(held(role).not().of("blank"))
	}
	now := map[policy.UserID]term{}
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
		may := s.defineEffect(a.effect)
		s.comment("some rule lets " + actionText(r.policy, t, a))
		s.define(step, nil, and(mayAct, call(may, admin, user)))
		set(a.user, i+1, with(user, a.effect))
		allowed = append(allowed, step)
	}
	s.check("no rule allows one of the steps", not(and(allowed...)))
	s.check("the run does not end in the goal", not(call("goal", state(t.Witness))))
}

func (r *resolver) startingState(t *policy.Trace, u policy.UserID) term {
	person, concerned := r.policy.Person(t, u), r.property.Concerns(u)
	if nth := int(u) - len(r.policy.Users); nth >= 0 {
		concerned = r.property.ConcernsNewcomers(t.Joined[nth])
	}
	user := with(with("blank", isSubject.is(concerned)), isTrusted.is(person.Trusted))
	for _, role := range person.Roles {
		user = with(user, held(role))
	}
	return user
}
