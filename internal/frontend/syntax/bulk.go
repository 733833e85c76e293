package syntax

import (
	"cmp"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
)

// bulkStatement reads a statement of a kind that large policies have by the
// thousand, many times faster than the grammar does. For any other kind it
// reports false. The grammar has the last word on what is wrong with a statement.
func (r *policyReader) bulkStatement() bool {
	start := r.Scanner
	switch {
	case r.Is("can_assign"), r.Is("can_revoke"):
		r.addRule(r.rule())
	case r.acceptKeyword("user"):
		r.addUser(r.name("a user"), r.heldRoles())
	case r.acceptKeyword("permission"):
		r.grant(r.name("a permission"), r.roleIDs(r.heldRoles())...)
	case r.acceptKeyword("roles"):
		for more := true; more; more = r.accept(',') {
			r.declareRole(r.name("a role"))
		}
	case r.acceptKeyword("hierarchy"):
		for more := true; more; more = r.accept(',') {
			r.addChain(r.separated('>', 2))
		}
	case r.acceptKeyword("exclusive"):
		r.exclude(r.separated(',', 2))
	case r.acceptKeyword("trusted"):
		r.trust(r.separated(',', 1))
	default:
		return false
	}
	if r.endStatement(); r.err != nil {
		_, err := grammar().Parse(&start)
		r.err = cmp.Or(err, r.err)
	}
	return true
}

func (r *policyReader) heldRoles() []lex.Name {
	if r.accept(':') && !r.EndsStatement() {
		return r.separated(',', 1)
	}
	return nil
}

// separated reads a list of names, which is good until the next call.
func (r *policyReader) separated(separator lex.Kind, atLeast int) []lex.Name {
	r.list = r.list[:0]
	for more := true; more && len(r.list) < maxNames; more = r.accept(separator) {
		r.list = append(r.list, r.name("a name"))
	}
	if len(r.list) < atLeast {
		r.expected("another name")
	}
	return r.list
}
