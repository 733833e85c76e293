package syntax

import (
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// soleUser is the user of an ASASP file that lists none.
const soleUser = "user"

// asaspReader reads ASASP's input. It has no declarations, so using a name declares it.
type asaspReader struct {
	*reader
	hasUsers bool
	fields   int // of the first rule; all must agree, or a line that is cut short would be another rule
}

func (r *asaspReader) read() {
	r.reserveRules(strings.Count(r.Rest(), "can_") + 1)
	for inUsers := false; r.Kind != lex.End; r.endStatement() {
		switch {
		case r.Kind == '[':
			inUsers = r.section()
		case isAny(&r.Token, "can_enable", "can_disable"):
			r.refuseTimed()
		case isAny(&r.Token, "can_assign", "can_revoke"):
			r.numberedRule()
		case inUsers:
			r.userLine()
		default:
			r.expected("can_assign or can_revoke")
		}
	}
	r.settleUsers()
}

// section reads a header, and reports whether users follow.
func (r *asaspReader) section() bool {
	header := r.header()
	if !header.Is("ua0") && !header.Is("rules") {
		r.failAt(header.Position, "unknown section %s; ASASP has [UA0] and [Rules]", shown(header))
	}
	r.hasUsers = r.hasUsers || header.Is("ua0")
	return header.Is("ua0")
}

func (r *asaspReader) settleUsers() {
	switch r.outsideAdmins = r.fields == 2; {
	case r.outsideAdmins && r.hasUsers:
		r.failAt(r.policy.Rules[0].Position, "the rule names no administrator, which a file with [UA0] needs: write ADMIN , PRE , role")
	case r.outsideAdmins:
		r.users.declare(lex.Name{Text: soleUser})
	case r.fields == 3 && !r.hasUsers:
		r.failAt(r.policy.Rules[0].Position, "the rule names an administrator, but no [UA0] section lists the users")
	}
}

func (r *asaspReader) refuseTimed() {
	r.failAt(r.Position(), "the timed variant of ASASP (can_enable, can_disable, time slots) is not supported")
}

func (r *asaspReader) userLine() {
	line := r.Line
	user := r.users.declare(r.name("a user"))
	for more := true; more; more = r.Kind == lex.Word {
		r.assignments = append(r.assignments, assignment{user, r.number(), line})
	}
}

func isNumber(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool { return c < '0' || c > '9' })
}

func (r *asaspReader) number() policy.RoleID {
	text := r.Text
	if r.Kind != lex.Word || !isNumber(text) {
		if first, _, _ := strings.Cut(text, "-"); strings.HasPrefix(first, "t") && isNumber(first[1:]) {
			r.refuseTimed()
		}
		r.expected("the number of a role")
	}
	for len(text) > 1 && text[0] == '0' {
		text = text[1:]
	}
	id := r.roles.intern(text, origin{r.Line, r.Column, true})
	r.Next()
	return id
}

func (r *asaspReader) numberedRule() {
	rule := policy.Rule{Position: r.Position()}
	if r.Is("can_revoke") {
		rule.Action = policy.Revoke
	}
	r.Next()
	var room [3]policy.Condition
	fields, last := room[:0], r.Position()
	for more := true; more; more = r.accept(',') {
		if last = r.Position(); len(fields) == len(room) {
			r.refuseTimed()
		}
		fields = append(fields, r.signedNumbers())
	}
	if len(fields) == 1 {
		r.expected(`","`)
		return
	}
	if r.fields == 0 {
		r.fields = len(fields)
	}
	target := fields[len(fields)-1]
	if len(fields) != r.fields {
		r.failAt(rule.Position, "the rule has %d fields, but the first rule has %d", len(fields), r.fields)
	} else if target.Op != policy.OpMember || target.Negated {
		r.failAt(last, "a rule must end in the number of one role")
	}
	if rule.Target, rule.Pre = target.Role(), fields[len(fields)-2]; len(fields) == 3 {
		rule.Admin = fields[0]
	}
	r.addRule(rule)
}

// signedNumbers reads a condition such as 3 -5 8.
func (r *asaspReader) signedNumbers() policy.Condition {
	mark := len(r.pending)
	for more := true; more; more = r.accept('&') || r.Kind == lex.Word || r.Kind == '-' {
		switch {
		case r.acceptKeyword("true"):
			r.push(policy.True())
		case r.accept('-'):
			r.push(policy.Not(policy.Member(r.number())))
		default:
			r.push(policy.Member(r.number()))
		}
	}
	return r.join(policy.OpAnd, mark)
}
