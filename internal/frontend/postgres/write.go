package postgres

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// PolicyOptions are the choices in how a cluster becomes a policy.
type PolicyOptions struct {
	SuperusersAct bool // or else the superusers who can log in are trusted
}

type writer struct {
	*model
	out     *bufio.Writer // holds on to the first error
	heading string        // is written before the next statement, so an empty section has none
}

// WritePolicy writes the cluster in the .policy language, one fact to a line and in the order of the names.
func (c *Cluster) WritePolicy(out io.Writer, options PolicyOptions) error {
	w := writer{model: newModel(c), out: bufio.NewWriter(out)}
	fmt.Fprintf(w.out, "# The roles of a PostgreSQL %d cluster, from rolereach import postgres.\n", c.version)
	fmt.Fprintln(w.out, "# To have a role is to be able to use its privileges, by inheritance or after SET ROLE.")
	fmt.Fprintln(w.out, "# Ownership, SECURITY DEFINER functions and password changes are outside this model.")
	w.properties()
	w.users(options)
	w.hierarchy()
	w.adminRules()
	w.attributeRules()
	w.declarations()
	w.markers()
	w.notesForSQL()
	return w.out.Flush()
}

func (w *writer) section(lines ...string) { w.heading = "\n# " + strings.Join(lines, "\n# ") + "\n" }

func (w *writer) line(format string, args ...any) {
	fmt.Fprint(w.out, w.heading)
	fmt.Fprintf(w.out, format+"\n", args...)
	w.heading = ""
}

func quoteAll(names ...string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = policy.Quote(name)
	}
	return strings.Join(quoted, ", ")
}

func (w *writer) properties() {
	w.section("No login role can, acting alone, become a superuser or reach the server's files or programs, unless it starts so.")
	w.line("never superuser: anyone alone has %s and not %s", superuserMarker, alreadySuperuser)
	for _, name := range serverAccess() {
		w.line("never %s: anyone alone has %[1]s and not %s%[1]s and not %[3]s", name, alreadyPrefix, alreadySuperuser)
	}
}

func (w *writer) users(options PolicyOptions) {
	w.section("Each login role is a user, who holds the role of the same name.")
	markers := w.startingMarkers()
	for _, name := range w.names {
		if w.roles[name].login {
			w.line("user %s: %s", policy.Quote(name), quoteAll(append([]string{w.settable(name)}, markers[name]...)...))
		}
	}
	w.section("Superusers can do anything, so they are trusted not to.")
	for _, name := range w.names {
		if role := w.roles[name]; role.login && role.superuser && !options.SuperusersAct {
			w.line("trusted %s", policy.Quote(name))
		}
	}
}

func (w *writer) hierarchy() {
	w.section("Memberships and attributes: whoever has the left has the right.")
	for _, senior := range sortedKeys(w.juniors) {
		for _, junior := range w.juniors[senior] {
			w.line("hierarchy %s > %s", policy.Quote(senior), policy.Quote(junior))
		}
	}
}

func (w *writer) adminRules() {
	w.section("ADMIN OPTION grants a role to anybody, unless it is a superuser role or the grant would be circular.")
	for _, name := range sortedKeys(w.admins) {
		for _, admin := range w.admins[name] {
			w.adminRule(policy.Quote(admin), name)
		}
	}
	w.section("With GRANTED BY, whoever inherits from the bootstrap superuser uses the ADMIN OPTION of any role that they are a member of.")
	for _, grantor := range w.bootstrap {
		for _, name := range sortedKeys(w.admins) {
			for _, admin := range w.admins[name] {
				if w.tracked[admin] {
					w.adminRule(policy.Quote(grantor)+" and "+policy.Quote(memberPrefix+admin), name)
				}
			}
		}
	}
}

func (w *writer) adminRule(admin, role string) {
	var parts []string
	for _, user := range w.ungrantable[role] {
		parts = append(parts, "not "+policy.Quote(identityPrefix+user))
	}
	w.line("can_assign(%s, %s, %s)", admin, cmp.Or(strings.Join(parts, " and "), "true"), policy.Quote(w.settable(role)))
}

func (w *writer) attributeRules() {
	if w.version.hasGrantOptions() {
		w.section("A superuser grants any role. CREATEROLE grants nothing without ADMIN OPTION.")
	} else {
		w.section("CREATEROLE grants any role that is not itself a superuser. A superuser grants any role.")
	}
	for _, name := range w.names {
		w.line("can_assign(%s, true, %s)", w.grantingAttribute(name), policy.Quote(w.settable(name)))
	}
}

func (w *writer) declarations() {
	w.section("The cluster's roles.")
	for _, name := range w.names {
		w.line("roles %s", policy.Quote(name))
	}
}

func (w *writer) markers() {
	w.section("Roles that the model adds. PostgreSQL reserves these names.")
	w.line("roles %s # lets check --sql know this file", formatMarker)
	w.line("roles %s # may SET ROLE to a superuser", superuserMarker)
	if !w.version.hasGrantOptions() {
		w.line("roles %s # may SET ROLE to a role with CREATEROLE", createRoleMarker)
	}
	w.line("roles %s # is a superuser at the start", alreadySuperuser)
	for _, name := range serverAccess() {
		w.line("roles %s%s # has that role at the start", alreadyPrefix, name)
	}
	w.section("May SET ROLE to the role, and not only inherit its privileges.")
	for _, name := range sortedKeys(w.split) {
		w.line("roles %s", policy.Quote(setPrefix+name))
	}
	w.section("Is a member of the role, even if with neither INHERIT nor SET.")
	for _, name := range sortedKeys(w.tracked) {
		w.line("roles %s", policy.Quote(memberPrefix+name))
	}
	w.section("Is that very login role.")
	for _, name := range w.identified() {
		w.line("roles %s", policy.Quote(identityPrefix+name))
	}
}

func (w *writer) notesForSQL() {
	w.section("For check --sql: members with neither INHERIT nor SET, who can still make a grant circular.")
	for _, name := range sortedKeys(w.idle) {
		w.line("permission %s: %s", policy.Quote(idlePrefix+name), quoteAll(w.idle[name]...))
	}
	w.section("For check --sql: the roles that inherit from the bootstrap superuser.")
	for _, name := range w.bootstrap {
		w.line("permission %s: %s", policy.Quote(heirsPrefix+name), quoteAll(sortedKeys(w.inherits.reversed().closure(name))...))
	}
	w.section("For check --sql: the server's spelling, in hexadecimal, of names that are read here in Unicode's composed form.")
	for _, name := range w.names {
		if lex.Canonical(name) != name {
			w.line("permission %s%x: %s", spellingPrefix, name, policy.Quote(name))
		}
	}
}
