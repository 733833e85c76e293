package postgres

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/policy"
)

// PostgreSQL lets nobody create a role whose name starts with pg_, and none of
// its own has a dot, so these names are free in every cluster.
const (
	reservedPrefix = "pg_"

	formatMarker     = "pg_import.v1"      // tells an imported policy, and the meaning of the names below
	superuserMarker  = "pg_can.superuser"  // below each superuser role
	createRoleMarker = "pg_can.createrole" // below each CREATEROLE role; absent from version 16 on
	setPrefix        = "pg_set."           // may SET ROLE to a role that others only inherit
	memberPrefix     = "pg_member."        // is a member of a role by any chain, even one without INHERIT and SET
	identityPrefix   = "pg_is."            // held by one user, and never granted
	alreadyPrefix    = "pg_already."       // held by those who start with what a default property forbids
	alreadySuperuser = alreadyPrefix + "superuser"

	// These name permissions, which record what the SQL for a trace depends on.
	idlePrefix     = "pg_idle."  // the members of a role who have neither INHERIT nor SET
	heirsPrefix    = "pg_heirs." // the roles that inherit from the bootstrap superuser
	spellingPrefix = "pg_spelt." // the SQL for a name that is not in Unicode's composed form
)

func isMarker(name string) bool {
	return strings.HasPrefix(name, reservedPrefix) && strings.Contains(name, ".")
}

// isBookkeeping tells the markers that stand for no privilege.
func isBookkeeping(name string) bool {
	prefixes := []string{formatMarker, memberPrefix, identityPrefix, alreadyPrefix, idlePrefix, heirsPrefix, spellingPrefix}
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

func isImported(p *policy.Policy) bool { return slices.Contains(p.Roles, formatMarker) }
