package syntax

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// The limits on a policy. They bound the memory that a file can ask for.
const (
	maxNameLength = 4096
	maxNames      = 2_000_000 // of roles, of users and of permissions
	maxRules      = 5_000_000
	maxProperties = 100_000
	maxPairs      = 5_000_000  // in the hierarchy, and exclusive
	maxParts      = 30_000_000 // of all conditions together
)

// reader is what the formats share: the tokens, and the policy so far. Its
// first failure ends the tokens, so loops end by themselves and only finish
// has to look for an error.
type reader struct {
	lex.Scanner
	format   Format
	policy   *policy.Policy
	err      error
	warnings warnings

	roles         names[policy.RoleID]
	users         names[policy.UserID]
	permissions   names[policy.PermissionID]
	newcomers     map[string]policy.NewcomerID
	propertyNames map[string]int // those that are taken
	assignments   []assignment
	facts         []statedFact
	trusted       []policy.UserID
	outsideAdmins bool

	pending []policy.Condition // the parts of the conditions being read, innermost last
	slab    []policy.Condition // where finished parts go, to save an allocation for each rule
	parts   int
}

type assignment struct {
	user policy.UserID
	role policy.RoleID
	line int32
}

// statedFact is a fact of the rarer kinds, with its line.
type statedFact struct {
	frontend.Fact
	line int32
}

// state notes the declaration of a name, and the roles that it has there.
func (r *reader) state(kind frontend.FactKind, name lex.Name, roles ...policy.RoleID) {
	r.facts = append(r.facts, statedFact{frontend.Fact{Kind: kind, Name: name.Text}, name.Position.Line})
	for _, role := range roles {
		r.facts = append(r.facts, statedFact{frontend.Fact{Kind: kind, Name: name.Text, Role: r.roles.list[role]}, name.Position.Line})
	}
}

func newReader(file string, format Format) *reader {
	r := &reader{format: format, policy: &policy.Policy{File: file}, newcomers: map[string]policy.NewcomerID{}, propertyNames: map[string]int{}}
	r.roles = newNames[policy.RoleID](r, "role", format == FormatPolicy)
	r.users = newNames[policy.UserID](r, "user", format == FormatPolicy)
	r.permissions = newNames[policy.PermissionID](r, "permission", true)
	return r
}

// readerFor reads more text about a policy, whose roles and permissions it knows.
func readerFor(p *policy.Policy, file string, format Format) *reader {
	r := newReader(file, format)
	r.roles.preload(p.Roles)
	r.permissions.preload(permissionNames(p))
	return r
}

func (r *reader) start(text string, line int32, layout lex.Layout) {
	r.Scanner = lex.NewScanner(r.policy.File, text, line, layout)
}

func (r *reader) failAt(at policy.Position, format string, args ...any) {
	if r.err == nil {
		r.err = source.Errorf(at, format, args...)
	}
	r.Stop()
}

// expected fails on the current token.
func (r *reader) expected(what string) {
	if r.Kind == lex.Invalid {
		r.failAt(r.Position(), "%s", r.Text)
	}
	r.failAt(r.Position(), "expected %s, but found %v", what, r.Token)
}

func (r *reader) accept(kind lex.Kind) bool {
	if r.Kind != kind {
		return false
	}
	r.Next()
	return true
}

func (r *reader) acceptKeyword(keyword string) bool { return r.Is(keyword) && r.accept(lex.Word) }

func (r *reader) expect(kind lex.Kind, what string) {
	if !r.accept(kind) {
		r.expected(what)
	}
}

func (r *reader) endStatement() {
	if r.Kind != lex.End {
		r.expect(lex.Newline, "the end of the line")
	}
}

func (r *reader) name(what string) lex.Name {
	name := r.Name()
	if !r.IsName() {
		r.expected(what)
	}
	r.Next()
	return name
}

func (r *reader) role() policy.RoleID { return r.roles.read() }

// push adds a part to the condition being read.
func (r *reader) push(part policy.Condition) {
	if r.parts++; r.parts > maxParts {
		r.failAt(r.Position(), "the conditions have more parts than the limit of %d", maxParts)
	}
	r.pending = append(r.pending, part)
}

// join combines the parts that were pushed since len(r.pending) was mark.
func (r *reader) join(op policy.Op, mark int) policy.Condition {
	const largestSlab = 4096
	parts := r.pending[mark:]
	r.pending = r.pending[:mark]
	if len(parts) == 1 {
		return parts[0]
	}
	if cap(r.slab)-len(r.slab) < len(parts) {
		r.slab = make([]policy.Condition, 0, max(len(parts), min(2*cap(r.slab)+16, largestSlab)))
	}
	r.slab = append(r.slab, parts...)
	return policy.Condition{Op: op, Args: slices.Clip(r.slab[len(r.slab)-len(parts):])}
}

// reserveRules makes room at once, since growing a large slice of rules costs more than reading it.
func (r *reader) reserveRules(count int) {
	if r.policy.Rules == nil && count > 0 {
		r.policy.Rules = make([]policy.Rule, 0, min(count, maxRules))
	}
}

func (r *reader) addRule(rule policy.Rule) {
	if len(r.policy.Rules) == maxRules {
		r.failAt(rule.Position, "the policy has more rules than the limit of %d", maxRules)
		return
	}
	r.policy.Rules = append(r.policy.Rules, rule)
}

func (r *reader) addProperty(property policy.Property) {
	if len(r.policy.Properties) == maxProperties {
		r.failAt(property.Position, "the policy has more properties than the limit of %d", maxProperties)
	}
	r.policy.Properties = append(r.policy.Properties, property)
}

func (r *reader) addSeniority(senior, junior policy.RoleID, at policy.Position) {
	if len(r.policy.Hierarchy) == maxPairs {
		r.failAt(at, "the hierarchy has more pairs than the limit of %d", maxPairs)
	}
	r.policy.Hierarchy = append(r.policy.Hierarchy, policy.Seniority{Senior: senior, Junior: junior, Position: at})
}

func (r *reader) addExclusive(a, b policy.RoleID, at policy.Position) {
	switch {
	case a == b:
		r.failAt(at, "role %s cannot exclude itself", policy.Quote(r.roles.list[a]))
	case len(r.policy.Exclusive) == maxPairs:
		r.failAt(at, "the policy has more exclusive pairs than the limit of %d", maxPairs)
	}
	r.policy.Exclusive = append(r.policy.Exclusive, policy.ExclusivePair{A: a, B: b, Position: at})
}

func (r *reader) addNewcomers(name lex.Name, roles []policy.RoleID) {
	if _, repeated := r.newcomers[name.Text]; repeated {
		r.failAt(name.Position, "there are already newcomers named %s", policy.Quote(name.Text))
	} else if len(r.policy.Newcomers) == maxNames {
		r.failAt(name.Position, "the policy has more kinds of newcomer than the limit of %d", maxNames)
	}
	if name.Text != "" {
		r.newcomers[name.Text] = policy.NewcomerID(len(r.policy.Newcomers))
	}
	r.state(frontend.OfNewcomers, name, roles...)
	r.policy.Newcomers = append(r.policy.Newcomers, policy.Newcomer{Name: name.Text, Roles: lex.AsSet(roles)})
}

// grant gives a permission to roles.
func (r *reader) grant(name lex.Name, roles ...policy.RoleID) {
	id := r.permissions.declare(name)
	r.state(frontend.OfPermission, name, roles...)
	for _, text := range r.permissions.list[len(r.policy.Permissions):] {
		r.policy.Permissions = append(r.policy.Permissions, policy.Permission{Name: text})
	}
	r.policy.Permissions[id].Roles = append(r.policy.Permissions[id].Roles, roles...)
}
