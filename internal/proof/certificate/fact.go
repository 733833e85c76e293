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

// effectID numbers the effects densely, two to a role.
type effectID int32

func (l literal) id() effectID { return effectID(l.role())<<1 | effectID(l&1) }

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

// conjunction is literals about one user, sorted and without repeats.
type conjunction []literal

// cube has a conjunction for each of some different users.
type cube []conjunction

func newConjunction(literals ...literal) conjunction {
	slices.Sort(literals)
	return slices.Compact(literals)
}

func conjunctionOf(facts evidence.Conjunction) conjunction {
	return newConjunction(each(facts, literalOf)...)
}

func cubeOf(written evidence.Cube) cube { return each(written, conjunctionOf) }

func cubesOf(invariant evidence.Invariant) []cube { return each(invariant, cubeOf) }

// union writes the conjunction of a and b over the buffer, which must be neither.
func union(buffer, a, b conjunction) conjunction {
	both := buffer[:0]
	for _, l := range a {
		for ; len(b) > 0 && b[0] <= l; b = b[1:] {
			if b[0] != l {
				both = append(both, b[0])
			}
		}
		both = append(both, l)
	}
	return append(both, b...)
}

func among(conjunctions []conjunction, c conjunction) bool {
	return slices.ContainsFunc(conjunctions, func(other conjunction) bool { return slices.Equal(other, c) })
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

func (c conjunction) has(l literal) bool {
	_, found := slices.BinarySearch(c, l)
	return found
}

func (c conjunction) contradictory() bool {
	for i := 1; i < len(c); i++ {
		if c[i] == c[i-1].not() {
			return true
		}
	}
	return false
}

// before writes over the buffer what must be true of a user for the effect to change them and leave them satisfying c.
func (c conjunction) before(buffer conjunction, effect literal) (needed conjunction, possible bool) {
	buffer = append(buffer[:0], effect.not())
	for _, l := range c {
		switch effect {
		case l.not().cause():
			return buffer, false
		case l.cause():
		default:
			buffer = append(buffer, l)
		}
	}
	return newConjunction(buffer...), true
}

// causedBy reports whether the effect can make a literal of c true.
func (c conjunction) causedBy(effect literal) bool {
	return slices.ContainsFunc(c, func(l literal) bool { return l.cause() == effect })
}

// causes writes over the buffer the effects that can make a literal of c true.
func (c cube) causes(buffer []literal) []literal {
	effects := buffer[:0]
	for _, user := range c {
		for _, l := range user {
			if effect := l.cause(); effect != noLiteral {
				effects = append(effects, effect)
			}
		}
	}
	return newConjunction(effects...)
}
