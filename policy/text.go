package policy

import (
	"strconv"
	"strings"
	"unicode"
)

// Quote writes a name as the .policy language needs it: bare where that reads
// back as the same name, and otherwise double-quoted with Go's escapes. The
// result has no control characters.
func Quote(name string) string {
	if isBare(name) {
		return name
	}
	return strconv.Quote(name)
}

func isBare(name string) bool {
	for i, r := range name {
		starts := unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_'
		if !starts && (i == 0 || !unicode.IsMark(r) && !strings.ContainsRune(".+@-", r)) {
			return false
		}
	}
	switch strings.ToLower(name) {
	case "", "true", "false", "not", "and", "or", "direct", "permission", "anyone", "alone", "has", "newcomer":
		return false
	}
	return true
}

// RuleText writes a rule in the .policy language.
func (p *Policy) RuleText(r *Rule) string {
	var b strings.Builder
	b.WriteString("can_" + r.Action.String() + "(")
	p.writeCondition(&b, r.Admin, OpOr)
	if r.Action == Assign || !r.Pre.IsTrue() {
		b.WriteString(", ")
		p.writeCondition(&b, r.Pre, OpOr)
	}
	b.WriteString(", " + Quote(p.Roles[r.Target]) + ")")
	return b.String()
}

// ConditionText writes a condition in the .policy language.
func (p *Policy) ConditionText(c Condition) string {
	var b strings.Builder
	p.writeCondition(&b, c, OpOr)
	return b.String()
}

func (p *Policy) writeCondition(b *strings.Builder, c Condition, within Op) {
	if c.IsConstant() {
		b.WriteString(strconv.FormatBool(c.IsTrue()))
		return
	}
	if c.Negated {
		b.WriteString("not ")
	}
	switch c.Op {
	case OpMember:
		b.WriteString(Quote(p.Roles[c.Role()]))
	case OpDirect:
		b.WriteString("direct(" + Quote(p.Roles[c.Role()]) + ")")
	case OpPermission:
		b.WriteString("permission(" + Quote(p.Permissions[c.Permission()].Name) + ")")
	case OpAnd, OpOr:
		p.writeGroup(b, c, c.Negated || c.Op == OpOr && within == OpAnd)
	}
}

func (p *Policy) writeGroup(b *strings.Builder, c Condition, bracketed bool) {
	separator := " and "
	if c.Op == OpOr {
		separator = " or "
	}
	if bracketed {
		b.WriteByte('(')
	}
	for i, arg := range c.Args {
		if i > 0 {
			b.WriteString(separator)
		}
		p.writeCondition(b, arg, c.Op)
	}
	if bracketed {
		b.WriteByte(')')
	}
}
