package syntax

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/policy"
)

// maxTerms is the most plain rules that one rule or goal may become.
const maxTerms = 10_000

// literal is a role that is held directly, or not, as 2*role and 2*role+1.
type literal int32

func held(r policy.RoleID) literal    { return literal(2 * r) }
func (l literal) role() policy.RoleID { return policy.RoleID(l / 2) }
func (l literal) isNegated() bool     { return l%2 == 1 }
func (l literal) opposite() literal   { return l ^ 1 }

// term is a conjunction of literals, in order.
type term []literal

// flattener multiplies conditions out into alternatives that speak only of direct roles.
type flattener struct {
	policy  *policy.Policy
	meaning *policy.Meaning
}

func errTooManyTerms() error {
	return fmt.Errorf("it would become more than %d plain rules", maxTerms)
}

// terms gives the ways to meet c.
func (f flattener) terms(c policy.Condition) ([]term, error) {
	switch c.Op {
	case policy.OpDirect:
		return anyOf([]policy.RoleID{c.Role()}, c.Negated), nil
	case policy.OpMember:
		return anyOf(f.meaning.Seniors(c.Role()), c.Negated), nil
	case policy.OpPermission:
		var roles []policy.RoleID
		for _, role := range f.policy.Permissions[c.Permission()].Roles {
			roles = append(roles, f.meaning.Seniors(role)...)
		}
		return anyOf(asSet(roles), c.Negated), nil
	}
	all := (c.Op == policy.OpAnd) != c.Negated
	var terms []term
	if all {
		terms = []term{nil}
	}
	for _, arg := range c.Args {
		arg.Negated = arg.Negated != c.Negated
		more, err := f.terms(arg)
		switch {
		case err != nil:
			return nil, err
		case !all && len(terms)+len(more) <= maxTerms:
			terms = distinct(append(terms, more...))
		case all && len(terms)*len(more) <= maxTerms:
			terms = distinct(product(terms, more))
		default:
			return nil, errTooManyTerms()
		}
	}
	return terms, nil
}

// anyOf gives the ways to hold one of the roles, or none of them.
func anyOf(roles []policy.RoleID, negated bool) []term {
	if negated {
		none := make(term, len(roles))
		for i, role := range roles {
			none[i] = held(role).opposite()
		}
		slices.Sort(none)
		return []term{none}
	}
	terms := make([]term, len(roles))
	for i, role := range roles {
		terms[i] = term{held(role)}
	}
	return terms
}

// product leaves out the terms that contradict themselves.
func product(left, right []term) []term {
	var terms []term
	for _, a := range left {
		for _, b := range right {
			both := slices.Concat(a, b)
			slices.Sort(both)
			if both = slices.Compact(both); isConsistent(both) {
				terms = append(terms, both)
			}
		}
	}
	return terms
}

func isConsistent(t term) bool {
	for i := 1; i < len(t); i++ {
		if t[i] == t[i-1].opposite() {
			return false
		}
	}
	return true
}

// distinct drops repeated terms, and every other term when one is empty and so always met.
func distinct(terms []term) []term {
	slices.SortFunc(terms, slices.Compare)
	if len(terms) > 0 && len(terms[0]) == 0 {
		return terms[:1]
	}
	return slices.CompactFunc(terms, slices.Equal)
}
