package translate

import (
	"slices"

	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// maxTerms is the most conjunctions that one condition is multiplied out into.
const maxTerms = 12

const noLit logic.Lit = -1

// expand returns conjunctions, over roles and helpers, of which a user can satisfy one
// exactly when they satisfy c. The literal known is taken to be true, and its
// variable is left out.
func (m *Model) expand(c policy.Condition, known logic.Lit) []logic.Conjunction {
	switch c.Op {
	case policy.OpDirect:
		return literal(roleLit(c.Role(), c.Negated), known)
	case policy.OpMember:
		if c.Negated {
			return m.nonMember(c.Role(), known)
		}
		return m.member(c.Role(), known)
	case policy.OpPermission:
		members := policy.Condition{Op: policy.OpOr, Negated: c.Negated}
		for _, role := range m.Policy.Permissions[c.Permission()].Roles {
			members.Args = append(members.Args, policy.Member(role))
		}
		if !c.Negated && known.Negative() {
			return unlessAbsent(m.expand(members, noLit), known)
		}
		return m.expand(members, known)
	default:
		parts := make([][]logic.Conjunction, len(c.Args))
		for i, arg := range c.Args {
			arg.Negated = arg.Negated != c.Negated
			parts[i] = m.expand(arg, known)
		}
		if (c.Op == policy.OpAnd) != c.Negated {
			return m.conjoin(parts)
		}
		return m.disjoin(slices.Concat(parts...))
	}
}

func literal(l, known logic.Lit) []logic.Conjunction {
	switch l {
	case known:
		return []logic.Conjunction{nil}
	case known.Not():
		return nil
	}
	return []logic.Conjunction{{l}}
}

func (m *Model) nonMember(r policy.RoleID, known logic.Lit) []logic.Conjunction {
	var lits []logic.Lit
	for _, senior := range m.Meaning.Seniors(r) {
		switch l := RoleVar(senior).Neg(); l {
		case known:
		case known.Not():
			return nil
		default:
			lits = append(lits, l)
		}
	}
	slices.Sort(lits)
	return []logic.Conjunction{lits}
}

func (m *Model) member(r policy.RoleID, known logic.Lit) []logic.Conjunction {
	if len(m.Meaning.ImmediateSeniors(r)) == 0 {
		return literal(RoleVar(r).Pos(), known)
	}
	if held, isRole := m.Role(known.Var()); isRole && !known.Negative() && slices.Contains(m.Meaning.Seniors(r), held) {
		return []logic.Conjunction{nil}
	}
	return unlessAbsent(m.membership(r), known)
}

// unlessAbsent drops the alternative that asks for a role known to be absent. A helper
// may keep it, and so be shared by many rules: giving a role cannot falsify the helper.
func unlessAbsent(terms []logic.Conjunction, known logic.Lit) []logic.Conjunction {
	return slices.DeleteFunc(slices.Clone(terms), func(term logic.Conjunction) bool { return term.Has(known.Not()) })
}

// membership follows the hierarchy one level at a time, so that roles share the helpers of their seniors.
func (m *Model) membership(r policy.RoleID) []logic.Conjunction {
	terms, seen := m.helpers.members[r]
	if !seen {
		terms = []logic.Conjunction{{RoleVar(r).Pos()}}
		for _, senior := range m.Meaning.ImmediateSeniors(r) {
			terms = append(terms, m.membership(senior)...)
		}
		terms = m.disjoin(terms)
		m.helpers.members[r] = terms
	}
	return terms
}

func (m *Model) disjoin(terms []logic.Conjunction) []logic.Conjunction {
	slices.SortFunc(terms, slices.Compare)
	terms = slices.CompactFunc(terms, slices.Equal)
	switch {
	case len(terms) > 0 && len(terms[0]) == 0:
		return []logic.Conjunction{nil}
	case len(terms) > maxTerms:
		return []logic.Conjunction{{m.helperFor(terms).Pos()}}
	}
	return terms
}

func (m *Model) conjoin(parts [][]logic.Conjunction) []logic.Conjunction {
	if slices.ContainsFunc(parts, func(part []logic.Conjunction) bool { return len(part) == 0 }) {
		return nil
	}
	var common []logic.Lit
	choices := []logic.Conjunction{nil}
	for _, part := range parts {
		switch {
		case len(part) == 1:
			common = append(common, part[0]...)
		case len(part)*len(choices) <= maxTerms:
			choices = product(choices, part)
		default:
			common = append(common, m.helperFor(part).Pos())
		}
	}
	conjunction, consistent := logic.Normalize(common)
	if !consistent {
		return nil
	}
	return product(choices, []logic.Conjunction{conjunction})
}

func product(left, right []logic.Conjunction) []logic.Conjunction {
	terms := make([]logic.Conjunction, 0, len(left)*len(right))
	for _, a := range left {
		for _, b := range right {
			if both, consistent := a.And(b); consistent {
				terms = append(terms, both)
			}
		}
	}
	return terms
}
