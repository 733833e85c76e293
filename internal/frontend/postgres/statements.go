package postgres

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// statement is the tokens of one statement that are yet to be read. It keeps the first error.
type statement struct {
	rest []token
	end  policy.Position
	err  error
}

func (s *statement) at() policy.Position {
	if len(s.rest) == 0 {
		return s.end
	}
	return s.rest[0].at
}

func (s *statement) fail(format string, args ...any) {
	if s.err == nil {
		s.err = errorAt(s.at(), format, args...)
	}
	s.rest = nil
}

func (t token) is(text string) bool { return (t.kind == word || t.kind == symbol) && t.text == text }

// accept takes these keywords or symbols if they all come next.
func (s *statement) accept(texts ...string) bool {
	if len(s.rest) < len(texts) || !slices.EqualFunc(s.rest[:len(texts)], texts, token.is) {
		return false
	}
	s.rest = s.rest[len(texts):]
	return true
}

func (s *statement) acceptAny(texts ...string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return s.accept(text) })
}

// value skips what an option is set to.
func (s *statement) value() {
	if s.accept("-"); len(s.rest) == 0 {
		s.fail("a value is missing")
		return
	}
	s.rest = s.rest[1:]
}

func (s *statement) name() string {
	switch {
	case len(s.rest) == 0 || s.rest[0].kind != word && s.rest[0].kind != quotedName || s.rest[0].text == "":
		s.fail("expected the name of a role")
	case len(s.rest[0].text) > maxNameBytes:
		s.fail("this name is longer than PostgreSQL allows")
	default:
		name := s.rest[0].text
		s.rest = s.rest[1:]
		return name
	}
	return ""
}

func (s *statement) names() []string {
	names := []string{s.name()}
	for s.accept(",") {
		names = append(names, s.name())
	}
	return names
}

// isPrivilege tells a GRANT or REVOKE that is about an object, and not about membership.
func (s *statement) isPrivilege() bool {
	return len(s.rest) > 0 && (s.rest[0].is("grant") || s.rest[0].is("revoke")) &&
		slices.ContainsFunc(s.rest, func(t token) bool { return t.is("on") })
}

// statement reads what bears on roles, skips what is known not to, and refuses the rest.
func (d *dumpReader) statement(s *statement) error {
	switch {
	case s.accept("set", "standard_conforming_strings"):
		s.acceptAny("=", "to")
		if d.backslashEscapes = s.accept("off"); !d.backslashEscapes && !s.accept("on") {
			s.fail("expected on or off")
		}
	case len(s.rest) == 0, s.acceptAny("set", "reset"), s.accept("comment", "on"), s.accept("security", "label"),
		s.accept("create", "tablespace"), s.accept("alter", "tablespace"), s.accept("drop", "tablespace"), s.isPrivilege():
	case s.accept("create", "role"), s.accept("create", "group"):
		d.createRole(s, false)
	case s.accept("create", "user"):
		d.createRole(s, true)
	case s.accept("alter", "role"), s.accept("alter", "user"):
		d.alterRole(s)
	case s.accept("drop", "role"):
		d.dropRole(s)
	case s.accept("grant"):
		d.grantRole(s)
	default:
		s.fail("this statement is not understood, and could change the roles: give the output of pg_dumpall --roles-only")
	}
	return s.err
}

func (d *dumpReader) define(s *statement, name string) *attributes {
	if len(d.cluster.roles) == maxRoles {
		s.fail("there are more roles than the limit of %d", maxRoles)
	}
	if firstLine, _, isCut := strings.Cut(name, "\n"); isCut {
		d.brokenComments[strings.TrimSpace(configComment+firstLine)] = true
	}
	d.cluster.roles[name] = &attributes{inherit: true}
	return d.cluster.roles[name]
}

func (d *dumpReader) createRole(s *statement, login bool) {
	name := s.name()
	if d.cluster.roles[name] != nil {
		s.fail("the role %s is created twice", policy.Quote(name))
	} else if strings.HasPrefix(name, reservedPrefix) { // decoding drops a byte-order mark, which would let a role pose as a predefined one
		s.fail("the role %s has a name that PostgreSQL reserves", policy.Quote(name))
	}
	role := d.define(s, name)
	role.login = login
	s.attributes(role)
}

func (d *dumpReader) alterRole(s *statement) {
	name := s.name()
	if s.acceptAny("set", "reset") || s.accept("in", "database") {
		return
	}
	role := d.cluster.roles[name]
	if role == nil {
		// People take out the CREATE ROLE of the first superuser, which fails in a restore.
		role = d.define(s, name)
		if s.attributes(role); !role.superuser {
			s.fail("the role %s is altered, but not created", policy.Quote(name))
		}
	}
	s.attributes(role)
}

// dropRole accepts the statements that pg_dumpall --clean puts first.
func (d *dumpReader) dropRole(s *statement) {
	s.accept("if", "exists")
	for _, name := range s.names() {
		if d.cluster.roles[name] != nil {
			s.fail("the role %s is dropped after it is created, which is not understood", policy.Quote(name))
		}
	}
}

func (s *statement) attributes(role *attributes) {
	var unused bool
	flags := map[string]*bool{
		"superuser": &role.superuser, "createrole": &role.createRole, "login": &role.login, "inherit": &role.inherit,
		"createdb": &unused, "replication": &unused, "bypassrls": &unused,
	}
	for s.accept("with"); len(s.rest) > 0; {
		keyword, negated := strings.CutPrefix(s.rest[0].text, "no")
		switch {
		case s.rest[0].kind == word && flags[keyword] != nil:
			*flags[keyword], s.rest = !negated, s.rest[1:]
		case s.accept("password"), s.accept("encrypted", "password"), s.accept("valid", "until"), s.accept("connection", "limit"):
			s.value()
		default:
			s.fail("this option of a role is not understood")
		}
	}
}

func (d *dumpReader) grantRole(s *statement) {
	g := grant{set: true, at: s.at()}
	roles := s.names()
	if !s.accept("to") {
		s.fail("expected TO")
	}
	members := s.names()
	statesInherit := s.accept("with") && d.grantOptions(s, &g)
	if s.accept("granted", "by") {
		g.grantor = s.name()
	}
	if len(s.rest) > 0 {
		s.fail("this part of a grant is not understood")
	} else if len(d.cluster.grants)+len(roles)*len(members) > maxGrants {
		s.fail("there are more grants than the limit of %d", maxGrants)
	}
	if s.err != nil {
		return
	}
	if !statesInherit && d.withoutInherit.Line == 0 {
		d.withoutInherit = g.at
	}
	for _, g.member = range members {
		if member := d.mention(s, g.member); !statesInherit {
			g.inherit = member == nil || member.inherit
		}
		for _, g.role = range roles {
			d.mention(s, g.role)
			d.cluster.grants = append(d.cluster.grants, g)
		}
	}
}

// mention finds a role. A predefined one is in a dump only where a grant names it.
func (d *dumpReader) mention(s *statement, name string) *attributes {
	if role := d.cluster.roles[name]; role != nil || !strings.HasPrefix(name, reservedPrefix) {
		return role
	}
	return d.define(s, name)
}

// grantOptions reads the list after WITH, and reports whether INHERIT is in it.
func (d *dumpReader) grantOptions(s *statement, g *grant) (statesInherit bool) {
	for more := true; more; more = s.accept(",") {
		switch {
		case s.accept("admin", "option"):
			g.admin = true
			continue
		case s.accept("admin"):
			g.admin = s.truth()
		case s.accept("inherit"):
			g.inherit, statesInherit = s.truth(), true
		case s.accept("set"):
			g.set = s.truth()
		default:
			s.fail("this option of a grant is not understood")
		}
		if d.withOptions.Line == 0 {
			d.withOptions = g.at
		}
	}
	return statesInherit
}

func (s *statement) truth() bool {
	if s.acceptAny("true", "option") {
		return true
	}
	if !s.accept("false") {
		s.fail("expected TRUE, FALSE or OPTION")
	}
	return false
}
