package syntax

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// maxTerms is the most plain rules that one rule or goal may become.
const maxTerms = 10_000

// term is a conjunction whose variables are the roles, as they are held directly.
type term = logic.Conjunction

func held(r policy.RoleID) logic.Lit { return logic.Var(r).Pos() }

var errTooManyTerms = fmt.Errorf("it would become more than %d plain rules", maxTerms)

// terms multiplies c out into alternatives that speak only of direct roles.
func (w *arbacWriter) terms(c policy.Condition) ([]term, error) {
	switch c.Op {
	case policy.OpDirect:
		return anyOf([]policy.RoleID{c.Role()}, c.Negated), nil
	case policy.OpMember:
		return anyOf(w.meaning.Seniors(c.Role()), c.Negated), nil
	case policy.OpPermission:
		var roles []policy.RoleID
		for _, role := range w.policy.Permissions[c.Permission()].Roles {
			roles = append(roles, w.meaning.Seniors(role)...)
		}
		return anyOf(lex.AsSet(roles), c.Negated), nil
	}
	all := (c.Op == policy.OpAnd) != c.Negated
	var terms []term
	if all {
		terms = []term{nil}
	}
	for _, arg := range c.Args {
		arg.Negated = arg.Negated != c.Negated
		more, err := w.terms(arg)
		switch {
		case err != nil:
			return nil, err
		case !all && len(terms)+len(more) <= maxTerms:
			terms = distinct(append(terms, more...))
		case all && len(terms)*len(more) <= maxTerms:
			terms = distinct(product(terms, more))
		default:
			return nil, errTooManyTerms
		}
	}
	return terms, nil
}

// anyOf gives the ways to hold one of the roles, or none of them.
func anyOf(roles []policy.RoleID, negated bool) []term {
	if negated {
		none := make(term, len(roles))
		for i, role := range roles {
			none[i] = held(role).Not()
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
			if both, consistent := a.And(b); consistent {
				terms = append(terms, both)
			}
		}
	}
	return terms
}

// distinct drops repeated terms, and every other term when one is empty and so always met.
func distinct(terms []term) []term {
	slices.SortFunc(terms, slices.Compare)
	if len(terms) > 0 && len(terms[0]) == 0 {
		return terms[:1]
	}
	return slices.CompactFunc(terms, slices.Equal)
}
