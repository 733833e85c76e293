package syntax

import (
	"cmp"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// policyReader gives the statements of a .policy file their meaning.
type policyReader struct {
	*reader
	grammarOnly bool // lets a test compare the bulk path with the grammar
	properties  []*propertyNode
	list        []lex.Name // reused by the bulk path
}

func (r *policyReader) read() {
	r.reserveRules(strings.Count(r.Rest(), "can_") + 1)
	for r.Kind != lex.End {
		if !r.grammarOnly && r.bulkStatement() {
			continue
		}
		if parsed, err := grammar().Parse(&r.Scanner); err != nil {
			r.err = err
			r.Stop()
		} else {
			r.apply(parsed)
		}
	}
	r.addProperties()
}

func (r *policyReader) apply(s *statement) {
	for _, name := range s.Roles {
		r.declareRole(name)
	}
	for _, chain := range s.Hierarchy {
		r.addChain(chain.Names)
	}
	r.exclude(s.Exclusive)
	r.trust(s.Trusted)
	switch {
	case s.User != nil:
		r.addUser(s.User.Name, s.User.Roles)
	case s.Permission != nil:
		r.grant(s.Permission.Name, r.roleIDs(s.Permission.Roles)...)
	case s.Newcomers != nil:
		s.Newcomers.Name.Position = cmp.Or(s.Newcomers.Name.Position, lex.Position(s.Newcomers.Pos))
		r.addNewcomers(s.Newcomers.Name, r.roleIDs(s.Newcomers.Roles))
	case s.Rule != nil:
		r.addRule(r.ruleOf(s.Rule))
	case s.Property != nil && len(r.properties) <= maxProperties:
		r.properties = append(r.properties, s.Property)
	}
}

func (r *policyReader) roleIDs(names []lex.Name) []policy.RoleID {
	ids := make([]policy.RoleID, len(names))
	for i, name := range names {
		ids[i] = r.roles.use(name)
	}
	return ids
}

func (r *policyReader) declareRole(name lex.Name) {
	if name.Is("true") || name.Is("false") {
		r.failAt(name.Position, "%s is a constant; to name a role so, write %q everywhere", name.Text, name.Text)
	}
	r.roles.declare(name)
}

func (r *policyReader) addChain(names []lex.Name) {
	for i := 1; i < len(names); i++ {
		r.addSeniority(r.roles.use(names[i-1]), r.roles.use(names[i]), names[i-1].Position)
	}
}

// exclude makes every two of the roles an exclusive pair.
func (r *policyReader) exclude(names []lex.Name) {
	ids := r.roleIDs(names)
	for i := 0; i < len(ids) && r.err == nil; i++ {
		for _, other := range ids[i+1:] {
			r.addExclusive(ids[i], other, names[i].Position)
		}
	}
}

func (r *policyReader) trust(names []lex.Name) {
	for _, name := range names {
		r.trusted = append(r.trusted, r.users.use(name))
		r.state(frontend.OfTrustedUser, name)
	}
}

func (r *policyReader) addUser(name lex.Name, roles []lex.Name) {
	if name.Is("anyone") {
		r.failAt(name.Position, "%s stands for every user; to name one so, write %q everywhere", name.Text, name.Text)
	}
	user := r.users.declare(name)
	for _, role := range roles {
		r.assignments = append(r.assignments, assignment{user, r.roles.use(role), role.Position.Line})
	}
}

// addProperties comes last, when every kind of newcomer is known.
func (r *policyReader) addProperties() {
	for _, node := range r.properties {
		r.addNamed(r.propertyOf(node), node.Name)
	}
}

func (r *policyReader) propertyOf(node *propertyNode) policy.Property {
	property := policy.Property{Name: node.Name.Text, Kind: lex.PropertyKind(node.Kind), Alone: node.Alone, Position: lex.Position(node.Pos), Subject: r.subjectOf(node)}
	for _, name := range node.Except {
		if property.Subject.Scope != policy.Anyone {
			r.failAt(name.Position, "only anyone can have exceptions")
		}
		property.Except = append(property.Except, r.users.use(name))
	}
	property.Except, property.Condition = lex.AsSet(property.Except), r.conditionOf(&node.Condition)
	return property
}

func (r *policyReader) addNamed(property policy.Property, name lex.Name) {
	if r.propertyNames[property.Name]++; property.Name != "" && r.propertyNames[property.Name] > 1 {
		r.failAt(name.Position, "there is already a property named %s", shown(name))
	}
	r.addProperty(property)
}

func (r *policyReader) subjectOf(node *propertyNode) policy.Subject {
	name := node.Subject
	switch {
	case node.Newcomer:
		kind, found := r.newcomers[name.Text]
		if !found && r.err == nil {
			r.failAt(name.Position, "no newcomers are named %s%s", shown(name), source.DidYouMean(name.Text, newcomerNames(r.policy)))
		}
		return policy.Subject{Scope: policy.OneNewcomer, Newcomer: kind}
	case name.Is("anyone"):
		return policy.Subject{}
	}
	if _, isUser := r.users.find(name.Text); !isUser {
		if _, isKind := r.newcomers[name.Text]; isKind || name.Is("newcomer") {
			r.failAt(name.Position, `%s is not a user; declare "newcomers NAME: ROLE, ..." and write "newcomer NAME has ..."`, shown(name))
		}
	}
	return policy.Subject{Scope: policy.OneUser, User: r.users.use(name)}
}
