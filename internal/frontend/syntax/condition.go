package syntax

import (
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// rule reads can_assign(...) or can_revoke(...), which .policy and the sectioned format write alike.
func (r *reader) rule() policy.Rule {
	rule := policy.Rule{Position: r.Position()}
	if r.Is("can_revoke") {
		rule.Action = policy.Revoke
	}
	r.Next()
	r.expect('(', `"("`)
	rule.Admin = r.condition()
	r.expect(',', `"," after the administrator's condition`)
	if rule.Action == policy.Assign || !r.atLastName() {
		rule.Pre = r.condition()
		r.expect(',', `"," and a role after the precondition`)
	}
	rule.Target = r.role()
	r.expect(')', `")" to end the rule`)
	return rule
}

// atLastName reports whether a name and ")" come next.
func (r *reader) atLastName() bool { return r.IsName() && r.Peek().Kind == ')' }

// condition recurses only at a bracket, so the scanner's limit on nesting bounds the stack.
func (r *reader) condition() policy.Condition {
	mark := len(r.pending)
	for more := true; more; more = r.acceptKeyword("or") {
		inner := len(r.pending)
		for more := true; more; more = r.acceptKeyword("and") {
			r.push(r.operand())
		}
		conjunction := r.join(policy.OpAnd, inner)
		r.pending = append(r.pending, conjunction)
	}
	return r.join(policy.OpOr, mark)
}

// operand takes a word as a keyword only where what follows lets it be one.
func (r *reader) operand() (c policy.Condition) {
	for negated := false; ; negated = !negated {
		if r.IsName() && !r.isConditionKeyword() {
			c = policy.Member(r.role())
		} else if r.accept('(') {
			c = r.condition()
			r.expect(')', `"and", "or" or ")"`)
		} else if name := r.name("a condition"); name.Is("not") && (r.IsName() || r.Kind == '(') {
			continue
		} else {
			c = r.test(name)
		}
		c.Negated = c.Negated != negated
		return c
	}
}

func (r *reader) isConditionKeyword() bool {
	return r.Is("not") || r.Is("true") || r.Is("false") || r.Is("direct") || r.Is("permission")
}

func (r *reader) test(name lex.Name) (c policy.Condition) {
	switch {
	case r.Kind != '(' || r.format == FormatSectioned:
		return r.atom(name)
	case name.Is("direct"):
		r.Next()
		c = policy.Direct(r.role())
	case name.Is("permission"):
		r.Next()
		c = policy.Permitted(r.permissions.read())
	default:
		return r.atom(name)
	}
	r.expect(')', `")"`)
	return c
}

// atom is a constant, or the membership of a role.
func (r *reader) atom(name lex.Name) policy.Condition {
	switch {
	case name.Is("true"):
		return policy.True()
	case name.Is("false"):
		return policy.False()
	}
	return policy.Member(r.roles.use(name))
}
