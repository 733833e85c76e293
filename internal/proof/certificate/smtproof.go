package certificate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

const (
	maxTupleSize = 3  // a larger cube is stated by counting, and not on every tuple of users
	maxDistinct  = 14 // counting takes a clause for each subset of a cube's different conjunctions
)

// proofScript states the obligations of one proof. From the checker it takes the
// grouping of like users, and axioms, which the solver must prove with the invariant.
type proofScript struct {
	*script
	ctx     context.Context
	checker *obligations
	effects map[literal]term // the predicates of the effects that have rules
	err     error
}

// assumption is a named set of cubes, by size.
type assumption struct {
	name  term
	cubes map[int][]cube
}

func (a assumption) sizes() []int { return slices.Sorted(maps.Keys(a.cubes)) }

func (a assumption) predicate(size int) term { return termf("%s.%d", a.name, size) }

func users(n int) []term {
	names := make([]term, n)
	for i := range names {
		names[i] = termf("x%d", i)
	}
	return names
}

func (s *script) proof(ctx context.Context, property policy.Property, proof *evidence.Proof) error {
	ps, invariant, err := s.inductive(ctx, property, proof)
	if rejection, rejected := errors.AsType[*Rejection](err); rejected {
		s.check(rejection.Reason)
		return nil
	}
	switch {
	case err != nil:
		return err
	case proof.Headcount != nil:
		ps.headcount(invariant, proof.Headcount)
	case proof.Instance != nil:
		return ps.instance(invariant, proof.Instance)
	default:
		ps.possible("the invariant admits the goal", "(goal x0)", invariant)
	}
	return ps.err
}

// inductive states the obligations that every proof's invariant has.
func (s *script) inductive(ctx context.Context, property policy.Property, proof *evidence.Proof) (*proofScript, assumption, error) {
	o, err := (&checker{policy: s.policy, property: property}).obligationsOf(proof)
	if err != nil {
		return nil, assumption{}, err
	}
	ps := &proofScript{script: s, ctx: ctx, checker: o, effects: map[literal]term{}}
	for r := range o.mentioned.All() {
		for _, effect := range []literal{held(r), held(r).not()} {
			if len(s.rules.with(effect)) > 0 {
				ps.effects[effect] = s.defineEffect(effect)
			}
		}
	}
	invariant := ps.assume("invariant", append(cubesOf(proof.Invariant), o.axioms...))
	ps.start(invariant)
	ps.closed(invariant, "true", "true", invariant)
	return ps, invariant, ps.err
}

// satisfiedInOrder says that each user satisfies the conjunction in their place.
func satisfiedInOrder(p cube, people []term) term {
	parts := make([]term, len(p))
	for i, c := range p {
		parts[i] = c.of(people[i])
	}
	return and(parts...)
}

// assume defines, for each size, that this many users in this order satisfy one of the cubes.
func (s *proofScript) assume(name string, cubes []cube) assumption {
	a := assumption{s.fresh(name), map[int][]cube{}}
	for _, p := range cubes {
		a.cubes[len(p)] = append(a.cubes[len(p)], p)
	}
	for _, size := range a.sizes() {
		people := users(size)
		s.define(a.predicate(size), people, or(each(a.cubes[size], func(p cube) term { return "\n  " + satisfiedInOrder(p, people) })...))
	}
	return a
}

// avoid says that no cube is satisfied by any of these different users, in any order.
func (s *proofScript) avoid(people []term, assumptions []assumption) term {
	var satisfied []term
	for _, a := range assumptions {
		for _, size := range a.sizes() {
			switch {
			case size > len(people):
			case size <= maxTupleSize:
				satisfied = append(satisfied, each(tuples(people, size), func(tuple []term) term { return call(a.predicate(size), tuple...) })...)
			default:
				satisfied = append(satisfied, each(a.cubes[size], func(p cube) term { return s.counted(p, people) })...)
			}
		}
	}
	return not(or(satisfied...))
}

func tuples(people []term, size int) [][]term {
	if size == 0 {
		return [][]term{nil}
	}
	var all [][]term
	for i, last := range people {
		for _, tuple := range tuples(slices.Concat(people[:i], people[i+1:]), size-1) {
			all = append(all, append(tuple, last))
		}
	}
	return all
}

// counted says that some of the people satisfy p, by Hall's theorem: any n of its
// conjunctions are satisfied by at least n people between them.
func (s *proofScript) counted(p cube, people []term) term {
	distinct := slices.CompactFunc(slices.SortedFunc(slices.Values(p), slices.Compare), slices.Equal)
	if len(distinct) > maxDistinct {
		s.err = fmt.Errorf("a cube with more than %d different conjunctions is too large for SMT-LIB", maxDistinct)
		return "false"
	}
	var enough []term
	for subset := uint(1); bits.Len(subset) <= len(distinct); subset++ {
		chosen := slices.DeleteFunc(slices.Clone(p), func(c conjunction) bool {
			return subset>>slices.IndexFunc(distinct, func(other conjunction) bool { return slices.Equal(other, c) })&1 == 0
		})
		satisfying := each(people, func(user term) term { return call("ite", satisfiesSome(chosen, user), "1", "0") })
		enough = append(enough, termf("(>= %s %d)", sum(satisfying...), len(chosen)))
	}
	return and(enough...)
}

func satisfiesSome(conjunctions []conjunction, user term) term {
	return or(slices.Compact(each(conjunctions, func(c conjunction) term { return c.of(user) }))...)
}

// possible asks for one user of whom the statement is true, and who satisfies no cube.
func (s *proofScript) possible(failure string, statement term, assumptions ...assumption) {
	s.declare("User", "x0")
	s.check(failure, statement, s.avoid(users(1), assumptions))
}

// start numbers the users so that like ones are consecutive, and asks for different numbers that satisfy a cube.
func (s *proofScript) start(a assumption) {
	for _, size := range a.sizes() {
		s.scope(func() {
			people, numbers := users(size), each(users(size), func(user term) term { return user + ".number" })
			s.declare("User", people...)
			s.declare("Int", numbers...)
			for i, number := range numbers {
				s.placeAtStart(people[i], number, a.cubes[size])
			}
			if size > 1 {
				s.given(call("distinct", numbers...))
			}
			s.check("the initial state satisfies a cube", call(a.predicate(size), people...))
		})
	}
}

// placeAtStart says that the user is the one with that number, as far as the cubes can tell.
func (s *proofScript) placeAtStart(user, number term, cubes []cube) {
	start, first := s.checker.start(), int64(0)
	inGroup := each(start.groups, func(g group) term {
		first += int64(g.count)
		return termf("(and (<= %d %s) (< %[2]s %d))", first-int64(g.count), number, first)
	})
	s.given(or(inGroup...))
	for _, atom := range atomsOf(cubes) {
		fixed := atom
		if hasRole(atom.kind()) {
			fixed = held(atom.role())
		}
		having := or(each(start.having[fixed], func(g int) term { return inGroup[g] })...)
		s.given(call("=", atom.of(user), signed(atom.kind() != evidence.EverLacked, having)))
	}
}

func atomsOf(cubes []cube) conjunction {
	return newConjunction(each(slices.Concat(slices.Concat(cubes...)...), literal.atom)...)
}

// after is x0 once the effect has changed them.
func after(effect literal) term {
	past := about(evidence.EverHeld, effect.role())
	if effect.negated() {
		past = about(evidence.EverLacked, effect.role())
	}
	return with(with("x0", effect), past)
}

// closed asks for a step on x0 that leads into a cube of the target. Before
// it, x0 satisfies the one statement, and after it, as "next", the other.
func (s *proofScript) closed(target assumption, before, afterwards term, assumptions ...assumption) {
	for _, size := range target.sizes() {
		touched := touching(target.cubes[size])
		if len(touched) == 0 || s.err != nil {
			continue
		}
		s.scope(func() {
			people := users(size)
			s.declare("User", append(people, "outsider")...)
			s.declare("Bool", "outsider.exists")
			s.given(and(before, s.avoid(people, assumptions)))
			s.given(call("=>", "outsider.exists", s.avoid(append(people, "outsider"), assumptions)))
			for _, effect := range slices.Sorted(maps.Keys(s.effects)) {
				if cubes := touched[effect.role()]; cubes != nil {
					s.step(effect, people, cubes, afterwards)
				}
			}
		})
	}
}

// touching lists, for each role, the cubes that speak of it, with a conjunction that does so moved to the front.
func touching(cubes []cube) map[policy.RoleID][]cube {
	touched := map[policy.RoleID][]cube{}
	for _, p := range cubes {
		for i, c := range p {
			for n, l := range c {
				if hasRole(l.kind()) && (n == 0 || !hasRole(c[n-1].kind()) || c[n-1].role() != l.role()) {
					touched[l.role()] = append(touched[l.role()], slices.Concat(p[i:i+1], p[:i], p[i+1:]))
				}
			}
		}
	}
	return touched
}

func (s *proofScript) step(effect literal, people []term, cubes []cube, afterwards term) {
	if err := s.ctx.Err(); err != nil {
		s.err = err
		return
	}
	may := s.effects[effect]
	allowed := call(may, "x0", "x0")
	if !s.checker.property.Alone {
		admins := each(people, func(admin term) term { return call(may, admin, "x0") })
		allowed = or(append(admins, and("outsider.exists", call(may, "outsider", "x0")))...)
	}
	changed := append([]term{"next"}, people[1:]...)
	satisfied := or(each(cubes, func(p cube) term { return satisfiedInOrder(p, changed) })...)
	verb := "assigning "
	if effect.negated() {
		verb = "revoking "
	}
	s.check(verb+s.roleName(effect.role())+" can lead into a cube",
		effect.not().of("x0"), allowed, termf("(let ((next %s)) %s)", after(effect), and(afterwards, satisfied)))
}

// nobodyBecomes asks for a step that takes a user to one of the conjunctions, and returns that x0 satisfies none.
func (s *proofScript) nobodyBecomes(invariant assumption, conjunctions []conjunction) (ineligible term) {
	ineligible = not(satisfiesSome(conjunctions, "x0"))
	s.closed(s.assume("eligible", each(conjunctions, func(c conjunction) cube { return cube{c} })), ineligible, "true", invariant)
	return ineligible
}

// instance takes from the checker the count of the members, and their product.
func (s *proofScript) instance(invariant assumption, in *evidence.Instance) error {
	if err := s.checker.checkMembers(); err != nil {
		s.check(err.Error())
	}
	s.possible("a user who is not among the witnesses meets the goal", and("(goal x0)", s.nobodyBecomes(invariant, cubeOf(in.Witnesses))), invariant)
	p, err := s.checker.newProduct(s.ctx)
	if err != nil {
		return err
	}
	administers := each(p.membersOnly, func(id policy.RuleID) term { return s.satisfies("x0", s.policy.Rules[id].Admin) })
	outsider := s.nobodyBecomes(invariant, cubeOf(in.Administrators))
	s.possible("a user who is no member applies a rule that the instance leaves to members", and(outsider, isTrusted.not().of("x0"), or(administers...)), invariant)
	s.possible("a user meets the condition of a rule that the instance leaves out", or(each(p.unmet, func(c policy.Condition) term { return s.satisfies("x0", c) })...), invariant)

	members := *s.script
	members.policy, members.meaning, members.rules, members.space = p.policy, policy.NewMeaning(p.policy), newRuleIndex(p.policy, everyRole(p.policy)), "instance."
	ps, ground, err := members.inductive(s.ctx, p.property, &evidence.Proof{Invariant: p.invariant})
	if err != nil {
		return err
	}
	ps.possible("the members can meet the goal", members.satisfies("x0", p.property.Goal()), ground, ps.assume("unordered", cubesOf(p.unordered)))
	s.open = members.open
	return cmp.Or(s.err, ps.err)
}

func (s *proofScript) headcount(invariant assumption, h *evidence.Headcount) {
	conjunctions := cubeOf(h.Eligible)
	ineligible := s.nobodyBecomes(invariant, conjunctions)
	counts := each(s.checker.start().groups, func(g group) term {
		value := func(l literal) term { return termf("%t", g.holds(l)) }
		return termf("(ite %s %d 0)", or(each(conjunctions, func(c conjunction) term { return and(each(c, value)...) })...), g.count)
	})
	s.check("there are as many eligible users as seats", termf("(>= %s %d)", sum(counts...), len(h.Landmarks)))
	for i, landmark := range h.Landmarks {
		reached := literalOf(landmark.Fact)
		others := each(h.Landmarks[:i], func(other evidence.Landmark) term { return literalOf(other.Fact).of("x0") })
		s.comment("the seat of a user who " + factText(s.policy, landmark.Fact))
		s.possible("a user who is not eligible fills it", and(reached.of("x0"), ineligible), invariant)
		s.possible("a user fills it and an earlier seat", and(reached.of("x0"), or(others...)), invariant)
		s.scope(func() {
			s.closed(s.assume("left", []cube{{{reached.not()}}}), reached.of("x0"), "true", invariant)
			needed, empty := s.assume("needed", cubesOf(landmark.Needed)), s.assume("empty", []cube{{{reached}}})
			s.start(needed)
			s.closed(needed, "true", reached.not().of("next"), invariant, needed, empty)
			s.possible("the goal can be met while it is empty", "(goal x0)", invariant, needed, empty)
		})
	}
}
