package syntax

import (
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// finish completes the policy, and makes the checks that need all of it.
func (r *reader) finish() (*Document, error) {
	r.permissions.reportUndeclared(0)
	r.roles.reportUndeclared(0)
	r.users.reportUndeclared(0)
	if r.err != nil {
		return nil, r.err
	}
	p := r.policy
	p.Roles, p.Users = slices.Clip(r.roles.list), r.gatherUsers()
	for i := range p.Permissions {
		p.Permissions[i].Roles = lex.AsSet(p.Permissions[i].Roles)
	}
	r.nameProperties()
	if edge, found := p.HierarchyCycle(); found {
		r.failAt(edge.Position, "%s > %s closes a cycle in the hierarchy", policy.Quote(p.Roles[edge.Senior]), policy.Quote(p.Roles[edge.Junior]))
		return nil, r.err
	}
	repeats := r.dropRepeatedRules()
	r.warnOfBrokenPairs()
	r.warnOfMissingParts()
	return &Document{Policy: p, Format: r.format, Warnings: r.warnings.take(p.File), Repeats: repeats, lines: r.lines(), outsideAdmins: r.outsideAdmins}, nil
}

// nameProperties makes a name from the text, which stays the same when other properties come and go.
func (r *reader) nameProperties() {
	for i := range r.policy.Properties {
		if property := &r.policy.Properties[i]; property.Name == "" {
			property.Name = lex.Unique(property.Kind.String()+" "+frontend.ClaimText(r.policy, *property), " #", r.propertyNames)
		}
	}
}

// lines keeps no more of the reader than it needs.
func (r *reader) lines() frontend.Lines {
	p, roles, users, assignments, facts := r.policy, r.roles.origins, r.users.origins, r.assignments, r.facts
	return frontend.NewLines(func(note func(frontend.Fact, int32)) {
		for role, from := range roles {
			note(frontend.Fact{Kind: frontend.OfRole, Name: p.Roles[role]}, from.line)
		}
		for u, from := range users {
			note(frontend.Fact{Kind: frontend.OfUser, Name: p.Users[u].Name}, from.line)
		}
		for _, a := range assignments {
			note(frontend.Fact{Kind: frontend.OfUser, Name: p.Users[a.user].Name, Role: p.Roles[a.role]}, a.line)
		}
		for _, fact := range facts {
			note(fact.Fact, fact.line)
		}
	})
}

// gatherUsers cuts every user's roles from one slice.
func (r *reader) gatherUsers() []policy.User {
	if len(r.users.list) == 0 {
		return nil
	}
	users := make([]policy.User, len(r.users.list))
	counts := make([]int32, len(users))
	for _, a := range r.assignments {
		counts[a.user]++
	}
	room := make([]policy.RoleID, len(r.assignments))
	for u, count := range counts {
		users[u], room = policy.User{Name: r.users.list[u], Roles: room[:0:count]}, room[count:]
	}
	for _, a := range r.assignments {
		users[a.user].Roles = append(users[a.user].Roles, a.role)
	}
	for u := range users {
		users[u].Roles = lex.AsSet(users[u].Roles)
	}
	for _, u := range r.trusted {
		users[u].Trusted = true
	}
	return users
}

// warnOfMissingParts points out a policy in which nothing can happen, as one that was cut short often is.
func (r *reader) warnOfMissingParts() {
	p, file := r.policy, policy.Position{File: r.policy.File}
	if len(p.Roles) == 0 && len(p.Properties) == 0 {
		return
	}
	if !slices.ContainsFunc(p.Rules, func(rule policy.Rule) bool { return rule.Action == policy.Assign }) {
		r.warnings.addf(missingParts, file, "no rule assigns a role, so nobody can gain one")
	}
	if len(p.Users)+len(p.Newcomers) == 0 && !hasOwnUsers(p) {
		r.warnings.addf(missingParts, file, "the policy has no users, so no goal can be reached")
	}
}

func (r *reader) warnOfBrokenPairs() {
	p := r.policy
	if len(p.Exclusive) == 0 {
		return
	}
	finder := newPairFinder(p)
	check := func(roles []policy.RoleID, at policy.Position, who func() string) {
		if a, b, broken := finder.find(roles); broken {
			r.warnings.add(brokenPairs, at, func() string {
				return fmt.Sprintf("%s starts as a member of both %s and %s, which are exclusive", who(), policy.Quote(p.Roles[a]), policy.Quote(p.Roles[b]))
			})
		}
	}
	for u, user := range p.Users {
		check(user.Roles, r.users.position(r.users.origins[u]), func() string { return policy.Quote(user.Name) })
	}
	for _, kind := range p.Newcomers {
		check(kind.Roles, policy.Position{File: p.File}, func() string { return "a newcomer" })
	}
	for _, property := range p.Properties {
		for _, user := range property.Users {
			check(user.Roles, property.Position, func() string { return user.Name })
		}
	}
}

// pairFinder finds an exclusive pair among a user's memberships.
type pairFinder struct {
	juniors, rivals [][]policy.RoleID
	visited         []int32 // by role: the last search that met it
	search          int32
	members         []policy.RoleID
	budget          int // a warning must not make reading quadratic
}

func newPairFinder(p *policy.Policy) *pairFinder {
	roles := len(p.Roles)
	f := &pairFinder{juniors: make([][]policy.RoleID, roles), rivals: make([][]policy.RoleID, roles), visited: make([]int32, roles), budget: 50_000_000}
	for _, s := range p.Hierarchy {
		f.juniors[s.Senior] = append(f.juniors[s.Senior], s.Junior)
	}
	for _, pair := range p.Exclusive {
		f.rivals[pair.A] = append(f.rivals[pair.A], pair.B)
	}
	return f
}

func (f *pairFinder) find(held []policy.RoleID) (a, b policy.RoleID, found bool) {
	if f.budget < 0 {
		return 0, 0, false
	}
	f.search, f.members = f.search+1, f.members[:0]
	f.visit(held)
	for done := 0; done != len(f.members); done++ { // visit appends
		f.visit(f.juniors[f.members[done]])
	}
	for _, role := range f.members {
		f.budget -= len(f.rivals[role])
		for _, rival := range f.rivals[role] {
			if f.visited[rival] == f.search {
				return role, rival, true
			}
		}
	}
	return 0, 0, false
}

func (f *pairFinder) visit(roles []policy.RoleID) {
	f.budget -= len(roles)
	for _, role := range roles {
		if f.visited[role] != f.search {
			f.visited[role], f.members = f.search, append(f.members, role)
		}
	}
}
