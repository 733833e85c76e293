package postgres

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// sqlWording adds to each run the statements that carry it out. A step's statements are
// for a session of its administrator, and the closing ones for a session of the witness.
type sqlWording struct{ frontend.Wording }

func (w sqlWording) Run(p *policy.Policy, property policy.Property, trace *policy.Trace) *frontend.Run {
	run, s := w.Wording.Run(p, property, trace), newScript(p)
	for i, step := range trace.Steps {
		run.Steps[i].Statements = s.step(&p.Rules[step.Rule], p.Person(trace, step.Admin).Name, p.Person(trace, step.User).Name)
	}
	for _, role := range s.actingRoles(p.Person(trace, trace.Witness).Name, property.Goal()) {
		run.Closing = append(run.Closing, s.format("SET ROLE %s;", role))
	}
	return run
}

// script follows the cluster through a trace, from nothing but the policy.
type script struct {
	policy           *policy.Policy
	grantOptions     bool
	declared         map[string]bool
	juniors, seniors graph // over the policy's names
	memberOf         graph // over the cluster's names, with every kind of membership
	heirs            graph // from the bootstrap superuser to the roles that inherit from it
	spelling         map[string]string
}

func newScript(p *policy.Policy) *script {
	s := &script{policy: p, declared: map[string]bool{}, juniors: graph{}, seniors: graph{}, memberOf: graph{}, heirs: graph{}, spelling: map[string]string{}}
	for _, name := range p.Roles {
		s.declared[name] = true
	}
	s.grantOptions = !s.declared[createRoleMarker]
	for _, pair := range p.Hierarchy {
		s.link(p.Roles[pair.Senior], p.Roles[pair.Junior])
	}
	for _, user := range p.Users {
		for _, role := range user.Roles {
			s.link(s.settable(user.Name), p.Roles[role])
		}
	}
	for _, permission := range p.Permissions {
		for _, role := range permission.Roles {
			s.note(permission.Name, p.Roles[role])
		}
	}
	return s
}

func (s *script) note(permission, role string) {
	if group, found := strings.CutPrefix(permission, idlePrefix); found {
		s.memberOf.add(role, group)
	} else if grantor, found := strings.CutPrefix(permission, heirsPrefix); found {
		s.heirs.add(grantor, role)
	} else if digits, found := strings.CutPrefix(permission, spellingPrefix); found {
		if spelt, err := hex.DecodeString(digits); err == nil {
			s.spelling[role] = string(spelt)
		}
	}
}

func (s *script) settable(name string) string {
	if s.declared[setPrefix+name] {
		return setPrefix + name
	}
	return name
}

func clusterName(role string) string { return strings.TrimPrefix(role, setPrefix) }

func (s *script) link(senior, junior string) {
	s.juniors.add(senior, junior)
	s.seniors.add(junior, senior)
	s.memberOf.add(clusterName(senior), clusterName(junior))
}

func (s *script) unlink(senior, junior string) {
	s.juniors.remove(senior, junior)
	s.seniors.remove(junior, senior)
	s.memberOf.remove(clusterName(senior), clusterName(junior))
}

func (s *script) isSuperuser(name string) bool {
	return slices.Contains(s.juniors[s.settable(name)], superuserMarker)
}

// actingRole finds the nearest role that the user may set, and in which they have the wanted one.
func (s *script) actingRole(user, wanted string) (string, bool) {
	has := s.juniors.closure(s.settable(user))
	for queue := []string{wanted}; len(queue) > 0; queue = queue[1:] {
		role := queue[0]
		if !has[role] {
			continue
		}
		if name := clusterName(role); !isMarker(name) && role == s.settable(name) {
			return name, true
		}
		delete(has, role)
		queue = append(queue, s.seniors[role]...)
	}
	return "", false
}

// actingRoles gives an acting role for each role that the condition asks for and the user has.
func (s *script) actingRoles(user string, condition policy.Condition) (roles []string) {
	condition.Atoms(func(atom policy.Condition) {
		if atom.Negated || atom.Op == policy.OpPermission {
			return
		}
		if role, found := s.actingRole(user, s.policy.Roles[atom.Role()]); found && !slices.Contains(roles, role) {
			roles = append(roles, role)
		}
	})
	return roles
}

func (s *script) step(rule *policy.Rule, admin, user string) []string {
	target := s.policy.Roles[rule.Target]
	role, acting := clusterName(target), s.actingRoles(admin, rule.Admin)
	if len(acting) == 0 || isMarker(role) || rule.Action != policy.Assign {
		return []string{"-- No statement is known for this step."}
	}
	var statements []string
	grantor, holder := s.borrowedOption(rule.Admin)
	if grantor != "" {
		if heir, found := s.heirWithin(admin, grantor, holder); found {
			acting[0] = heir
		} else {
			statements = append(statements, s.format("-- This is refused until one role both inherits from %s and is a member of %s.", grantor, holder))
		}
	}
	statements = append(statements, s.format("SET ROLE %s;", acting[0]))
	if !s.declared[user] {
		statements = append(statements, s.format("-- %s stands for a login role that is yet to be created.", user))
	}
	if s.memberOf.closure(role)[user] {
		statements = append(statements, s.circularGrant(role, user, admin, acting[0])...)
	} else {
		statements = append(statements, s.grant(role, user))
	}
	if last := &statements[len(statements)-1]; grantor != "" && strings.HasPrefix(*last, "GRANT ") {
		*last = strings.TrimSuffix(*last, ";") + s.format(" GRANTED BY %s;", grantor)
	}
	s.link(s.settable(user), target)
	for bootstrap, heirs := range s.heirs {
		if slices.Contains(heirs, role) {
			s.heirs.add(bootstrap, user)
		}
	}
	return statements
}

// borrowedOption tells the rules by which an heir of the grantor uses the holder's ADMIN OPTION.
func (s *script) borrowedOption(admin policy.Condition) (grantor, holder string) {
	if admin.Op != policy.OpAnd || len(admin.Args) != 2 || admin.Args[0].Op != policy.OpMember || admin.Args[1].Op != policy.OpMember {
		return "", ""
	}
	if holder, found := strings.CutPrefix(s.policy.Roles[admin.Args[1].Role()], memberPrefix); found {
		return s.policy.Roles[admin.Args[0].Role()], holder
	}
	return "", ""
}

// heirWithin finds a role that the user may set, that inherits from the grantor, and that is a member of the holder.
func (s *script) heirWithin(user, grantor, holder string) (string, bool) {
	has, members := s.juniors.closure(s.settable(user)), s.seniors.closure(memberPrefix+holder)
	for _, heir := range s.heirs[grantor] {
		if has[s.settable(heir)] && members[s.settable(heir)] {
			return heir, true
		}
	}
	return "", false
}

func (s *script) grant(role, user string) string {
	if s.grantOptions {
		return s.format("GRANT %s TO %s WITH INHERIT TRUE, SET TRUE;", role, user)
	}
	return s.format("GRANT %s TO %s;", role, user)
}

// circularGrant gets round the server's refusal to grant a role to one of the roles that it is a member of.
func (s *script) circularGrant(role, user, admin, acting string) (statements []string) {
	switch {
	case role == user, s.isSuperuser(user):
		return []string{s.format("-- %s may already SET ROLE to %s.", user, role)}
	case s.isSuperuser(acting):
		s.link(s.settable(user), superuserMarker)
		return []string{s.format("-- %s is a member of %s, so a GRANT would be circular.", role, user), s.format("ALTER ROLE %s SUPERUSER;", user)}
	case !slices.Contains(s.juniors[acting], createRoleMarker):
		return []string{s.format("-- This is refused as circular until somebody ends the membership of %s in %s.", role, user), s.grant(role, user)}
	}
	between := s.memberOf.closure(role)
	for _, member := range slices.Compact(slices.Sorted(slices.Values(s.seniors[user]))) {
		if between[member] && member != user {
			statements = append(statements, s.format("REVOKE %s FROM %s;", user, member))
			s.unlink(member, user)
		}
	}
	statements = append(statements, s.grant(role, user))
	s.link(user, role)
	// The administrator may need their role again, and have had it through what was revoked.
	if !s.memberOf.closure(admin)[acting] && !s.memberOf.closure(acting)[admin] {
		statements = append(statements, s.grant(acting, admin))
		s.link(admin, acting)
	}
	return statements
}

// format puts the identifiers of the cluster's roles into a statement.
func (s *script) format(statement string, roles ...string) string {
	identifiers := make([]any, len(roles))
	for i, role := range roles {
		identifiers[i] = identifier(cmp.Or(s.spelling[role], role))
	}
	return fmt.Sprintf(statement, identifiers...)
}

// identifier always quotes, so no name is taken for a keyword. It escapes
// what a terminal would not show, so the result can be copied, and stays on one line.
func identifier(name string) string {
	name = strings.ReplaceAll(name, `"`, `""`)
	if !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return `"` + name + `"`
	}
	var escaped strings.Builder
	for _, r := range name {
		if unicode.IsPrint(r) && r != '\\' {
			escaped.WriteRune(r)
		} else {
			fmt.Fprintf(&escaped, `\+%06X`, r)
		}
	}
	return `U&"` + escaped.String() + `"`
}
