// Package postgres turns the roles of a PostgreSQL cluster into a policy, and that policy's traces back into SQL.
//
//	dump.go, statements.go, scan.go  read the output of pg_dumpall
//	encoding.go                      decodes it
//	live.go                          reads a server's catalogs
//	model.go, circular.go, write.go  work out what the grants mean, and write the policy
//	bootstrap.go                     adds what the bootstrap superuser's privileges allow
//	markers.go                       names the roles that the policy adds
//	frontend.go                      reads the policy back, and says what a comparison of two imports is about
//	sql.go                           words a trace as statements
package postgres

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// databaseOwner cannot be granted. Its one member depends on the database, so no answer about it would be right.
const databaseOwner = "pg_database_owner"

// Cluster is what decides who can get which role. It holds no passwords.
type Cluster struct {
	version Version
	roles   map[string]*attributes
	grants  []grant // sorted by member and role, once settled
}

type attributes struct {
	login, superuser, createRole bool
	inherit                      bool // the default for grants to the role
}

// grant makes member a member of role. A pair has one grant for each grantor.
type grant struct {
	role, member, grantor string
	admin, inherit, set   bool
	at                    policy.Position
}

// settle puts the cluster into one form, however it was read, and refuses what a policy cannot hold.
func (c *Cluster) settle() error {
	delete(c.roles, databaseOwner)
	for i := range c.grants {
		g := &c.grants[i]
		for _, name := range []string{g.role, g.member} {
			if c.roles[name] == nil {
				return errorAt(g.at, "a grant names the role %s, which is not defined", policy.Quote(name))
			}
		}
		if !c.version.hasGrantOptions() {
			g.inherit, g.set, g.grantor = true, true, "" // SET ROLE reaches whatever NOINHERIT withholds
		}
	}
	slices.SortStableFunc(c.grants, func(a, b grant) int {
		return cmp.Or(strings.Compare(a.member, b.member), strings.Compare(a.role, b.role))
	})
	names := c.names()
	return cmp.Or(checkNames(names), c.checkAcyclic(names))
}

func (c *Cluster) names() []string { return sortedKeys(c.roles) }

func checkNames(names []string) error {
	if first, second, found := lex.Homographs(names); found {
		return fmt.Errorf("the roles %+q and %+q differ only in how Unicode spells them, so a policy cannot tell them apart", first, second)
	}
	if i := slices.IndexFunc(names, isMarker); i >= 0 {
		return fmt.Errorf("the role %s has a name that PostgreSQL reserves", policy.Quote(names[i]))
	}
	return nil
}

func (c *Cluster) checkAcyclic(names []string) error {
	id := func(name string) policy.RoleID {
		i, _ := slices.BinarySearch(names, name)
		return policy.RoleID(i)
	}
	p := policy.Policy{Roles: names, Hierarchy: make([]policy.Seniority, len(c.grants))}
	for i, g := range c.grants {
		p.Hierarchy[i] = policy.Seniority{Senior: id(g.member), Junior: id(g.role), Position: g.at}
	}
	if closing, found := p.HierarchyCycle(); found {
		return errorAt(closing.Position, "the grant of %s to %s is circular, which no server allows",
			policy.Quote(names[closing.Junior]), policy.Quote(names[closing.Senior]))
	}
	return nil
}
