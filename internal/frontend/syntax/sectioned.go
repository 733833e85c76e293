package syntax

import (
	"strconv"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// readSectioned reads the policies of Stoller and others as VAC ships them.
func (r *reader) readSectioned() {
	var goals [][]lex.Name // by query; looked up at the end, since sections come in any order
	for r.Kind != lex.End {
		item := r.sectionItem(r.header(), &goals)
		for r.Kind != '[' && r.Kind != lex.End {
			item()
			r.accept(',')
			r.accept(';')
		}
	}
	for i, goal := range goals {
		for _, name := range goal {
			r.push(r.goalRole(name))
		}
		r.policy.Properties[i].Condition = r.join(policy.OpAnd, 0)
	}
}

func (r *reader) header() lex.Name {
	r.expect('[', "a header in square brackets")
	name := r.name("the name of a section")
	r.expect(']', `"]"`)
	return name
}

// sectionItem returns what reads one item of the section.
func (r *reader) sectionItem(header lex.Name, goals *[][]lex.Name) func() {
	switch strings.ToUpper(header.Text) {
	case "USERS":
		return func() { r.users.declare(r.name("a user")) }
	case "ROLES":
		return func() { r.declareRole(r.name("a role")) }
	case "HIERARCHY":
		return r.orderedChain
	case "PRA":
		return r.permissionAssignment
	case "RULES":
		r.reserveRules(strings.Count(r.Rest(), "can_") + 1)
		return r.sectionedRule
	case "INVARIANT":
		return r.mutualExclusion
	case "QUERY":
		return func() { *goals = append(*goals, r.query()) }
	}
	known := []string{"USERS", "ROLES", "HIERARCHY", "PRA", "RULES", "INVARIANT", "QUERY"}
	r.failAt(header.Position, "unknown section %s%s", shown(header), source.DidYouMean(header.Text, known))
	return nil
}

func (r *reader) expectKeyword(keyword, what string) {
	if !r.acceptKeyword(keyword) {
		r.expected(what)
	}
}

// orderedChain reads A < B > C, in which the wide end of each sign faces the senior.
func (r *reader) orderedChain() {
	at, left := r.Position(), r.role()
	if r.Kind != '<' && r.Kind != '>' {
		r.expected(`"<" or ">"`)
	}
	for sign := r.Kind; r.accept('<') || r.accept('>'); sign = r.Kind {
		next, right := r.Position(), r.role()
		if sign == '>' {
			r.addSeniority(left, right, at)
		} else {
			r.addSeniority(right, left, at)
		}
		at, left = next, right
	}
}

// permissionAssignment reads PA(role, [operation, object]) as the permission operation.object.
func (r *reader) permissionAssignment() {
	const form = "PA(role, [operation, object])"
	r.expectKeyword("pa", form)
	r.expect('(', form)
	role := r.role()
	r.expect(',', form)
	r.expect('[', form)
	permission := r.name("an operation")
	r.expect(',', form)
	permission.Text += "." + r.name("an object").Text
	r.expect(']', form)
	r.expect(')', form)
	r.grant(permission, role)
}

func (r *reader) sectionedRule() {
	if !isAny(&r.Token, "can_assign", "can_revoke") {
		r.expected("can_assign or can_revoke")
	}
	r.addRule(r.rule())
}

func (r *reader) mutualExclusion() {
	const form = "SMER(role, role)"
	at := r.Position()
	r.expectKeyword("smer", form)
	r.expect('(', form)
	a := r.role()
	r.expect(',', form)
	b := r.role()
	r.expect(')', form)
	r.addExclusive(a, b, at)
}

// query reads reach[roles][roles](i, goal roles), adds its property, and returns the goal's roles.
func (r *reader) query() (goal []lex.Name) {
	const form = "reach[roles][roles](user number, goal roles)"
	property := policy.Property{Name: "query " + strconv.Itoa(len(r.policy.Properties)+1), Position: r.Position()}
	r.expectKeyword("reach", form)
	for r.accept('[') {
		var roles []policy.RoleID
		for ; r.IsName(); r.accept(',') {
			roles = append(roles, r.role())
		}
		if r.expect(']', `a role or "]"`); len(property.Users) == maxNames {
			r.failAt(property.Position, "the query has more users than the limit of %d", maxNames)
		}
		property.Users = append(property.Users, policy.User{Name: "user" + strconv.Itoa(len(property.Users)), Roles: lex.AsSet(roles)})
	}
	if property.Users == nil {
		r.expected(form)
	}
	r.expect('(', form)
	number := r.name("the number of a user")
	user, err := strconv.Atoi(number.Text)
	if err != nil || user < 0 || user >= len(property.Users) {
		r.failAt(number.Position, "the query has users 0 to %d, and no user %s", len(property.Users)-1, shown(number))
	}
	property.Subject = policy.Subject{Scope: policy.OneUser, User: policy.UserID(user)}
	r.expect(',', form)
	for more := true; more; more = r.accept(',') || r.IsName() {
		goal = append(goal, r.name("a role"))
	}
	r.expect(')', `a role or ")"`)
	r.addProperty(property)
	return goal
}
