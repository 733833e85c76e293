package certificate

import (
	"slices"

	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// literal is an [evidence.Fact] in one word. A fact and its negation sort next to each other.
type literal int32

const (
	noLiteral literal = -1
	isSubject         = literal(evidence.Subject) << 1
	isTrusted         = literal(evidence.Trusted) << 1
)

func hasRole(kind evidence.FactKind) bool { return kind <= evidence.EverLacked }

func literalOf(f evidence.Fact) literal {
	l := literal(f.Kind) << 1
	if hasRole(f.Kind) {
		l |= literal(f.Role) << 4
	}
	return l.is(!f.Negated)
}

func about(kind evidence.FactKind, r policy.RoleID) literal {
	return literalOf(evidence.Fact{Kind: kind, Role: r})
}

func held(r policy.RoleID) literal { return about(evidence.Held, r) }

func (l literal) not() literal            { return l ^ 1 }
func (l literal) negated() bool           { return l&1 != 0 }
func (l literal) atom() literal           { return l &^ 1 }
func (l literal) kind() evidence.FactKind { return evidence.FactKind(l >> 1 & 7) }
func (l literal) role() policy.RoleID     { return policy.RoleID(l >> 4) }

// is gives l when truth is set, and otherwise its negation.
func (l literal) is(truth bool) literal {
	if truth {
		return l
	}
	return l.not()
}

// effectOf is what is true of a user just after the rule changes them, and false just before.
func effectOf(rule *policy.Rule) literal { return held(rule.Target).is(rule.Action == policy.Assign) }

// cause is the only effect that can turn l from false to true, or noLiteral. After that effect, l is true.
func (l literal) cause() literal {
	switch {
	case l.kind() == evidence.Held:
		return l
	case l.kind() == evidence.EverHeld && !l.negated():
		return held(l.role())
	case l.kind() == evidence.EverLacked && !l.negated():
		return held(l.role()).not()
	}
	return noLiteral
}

// cube is a conjunction of literals about one user, sorted and without repeats.
type cube []literal

// pattern has a cube for each of some different users.
type pattern []cube

func newCube(literals ...literal) cube {
	slices.Sort(literals)
	return slices.Compact(literals)
}

func cubeOf(profile evidence.Conjunction) cube {
	literals := make([]literal, len(profile))
	for i, f := range profile {
		literals[i] = literalOf(f)
	}
	return newCube(literals...)
}

func patternOf(profiles []evidence.Conjunction) pattern {
	cubes := make(pattern, len(profiles))
	for i, profile := range profiles {
		cubes[i] = cubeOf(profile)
	}
	return cubes
}

func patternsOf(invariant evidence.Invariant) []pattern {
	patterns := make([]pattern, len(invariant))
	for i, profiles := range invariant {
		patterns[i] = patternOf(profiles)
	}
	return patterns
}

// union writes the conjunction of a and b over the buffer.
func union(buffer, a, b cube) cube {
	return newCube(append(append(buffer[:0], a...), b...)...)
}

func among(cubes []cube, c cube) bool {
	return slices.ContainsFunc(cubes, func(other cube) bool { return slices.Equal(other, c) })
}

func (c cube) has(l literal) bool {
	_, found := slices.BinarySearch(c, l)
	return found
}

func (c cube) all(holds func(literal) bool) bool {
	return !slices.ContainsFunc(c, func(l literal) bool { return !holds(l) })
}

func (c cube) contradictory() bool {
	for i := 1; i < len(c); i++ {
		if c[i] == c[i-1].not() {
			return true
		}
	}
	return false
}

// before is what must be true of a user for the effect to change them and leave them meeting c.
func (c cube) before(effect literal) (needed cube, possible bool) {
	needed = append(make(cube, 0, len(c)+1), effect.not())
	for _, l := range c {
		switch effect {
		case l.not().cause():
			return nil, false
		case l.cause():
		default:
			needed = append(needed, l)
		}
	}
	return newCube(needed...), true
}

// causes lists the effects that can take a user into c.
func (c cube) causes() cube {
	var effects []literal
	for _, l := range c {
		if effect := l.cause(); effect != noLiteral {
			effects = append(effects, effect)
		}
	}
	return newCube(effects...)
}

// implied appends literals that are true of everyone who meets c. It need not find them all.
func implied(to []literal, m *policy.Meaning, c policy.Condition) []literal {
	switch {
	case c.Op == policy.OpDirect, c.Op == policy.OpMember && (c.Negated || len(m.ImmediateSeniors(c.Role())) == 0):
		return append(to, held(c.Role()).is(!c.Negated))
	case c.Op == policy.OpAnd && !c.Negated, c.Op == policy.OpOr && c.Negated:
		for _, arg := range c.Args {
			arg.Negated = arg.Negated != c.Negated
			to = implied(to, m, arg)
		}
	}
	return to
}
