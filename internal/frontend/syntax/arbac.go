package syntax

import (
	"slices"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend/source"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// arbacReader reads the format of VAC and of the Ca' Foscari course tools.
type arbacReader struct {
	*reader
	goals []goalSection
}

// goalSection waits until the end, when it is known which names are users.
type goalSection struct {
	keyword lex.Name
	words   []lex.Name
}

func (r *arbacReader) read() {
	for r.Kind != lex.End {
		if !r.accept(';') {
			r.section(r.name("a section, such as Roles or CA"))
		}
	}
	if id, used := r.roles.find("NEW"); used && !r.roles.origins[id].declared {
		r.failAt(r.roles.position(r.roles.origins[id]), "VAC's NEW precondition is not supported; declare newcomers with NEWUSERS")
	}
	if r.err == nil {
		r.addGoal()
	}
}

func (r *arbacReader) section(keyword lex.Name) {
	switch strings.ToUpper(keyword.Text) {
	case "ROLES":
		r.roles.reserve(r.countInSection(" ", "\n"))
		r.list(r.declareRole)
	case "USERS":
		r.users.reserve(r.countInSection(" ", "\n"))
		r.list(func(name lex.Name) { r.users.declare(name) })
	case "ADMIN":
		r.list(func(name lex.Name) { r.users.use(name) })
	case "GOAL", "SPEC":
		goal := goalSection{keyword: keyword}
		r.list(func(name lex.Name) { goal.words = append(goal.words, name) })
		r.goals = append(r.goals, goal)
	case "UA":
		r.assignments = slices.Grow(r.assignments, r.countInSection(">"))
		r.tuples(func() { r.assignments = append(r.assignments, r.assignmentTuple()) })
	case "CA":
		r.ruleTuples(policy.Assign)
	case "CR":
		r.ruleTuples(policy.Revoke)
	case "NEWUSERS":
		r.tuples(r.newcomerTuple)
	case "HIERARCHY":
		r.failAt(keyword.Position, "VAC's HIERARCHY section is not supported; the .policy language has hierarchies")
	default:
		r.failAt(keyword.Position, "unknown .arbac section %s%s", shown(keyword), source.DidYouMean(keyword.Text, arbacSections()))
	}
	if r.Kind == lex.End {
		r.failAt(keyword.Position, `the %s section does not end in ";"; is the file cut short?`, keyword.Text)
	} else if !r.accept(';') {
		r.expected(`";" to end the ` + keyword.Text + " section")
	}
}

// countInSection estimates the size of a section, so that room is made once.
func (r *arbacReader) countInSection(marks ...string) (count int) {
	body, _, _ := strings.Cut(r.Rest(), ";")
	for _, mark := range marks {
		count += strings.Count(body, mark)
	}
	return min(count+1, maxNames)
}

// arbacSections leaves out ADMIN, which is also a common name.
func arbacSections() []string {
	return []string{"Roles", "Users", "UA", "CR", "CA", "NEWUSERS", "Goal", "SPEC"}
}

// shown quotes a name for a message, cut short if it is long.
func shown(name lex.Name) string { return lex.Token{Kind: lex.Word, Text: name.Text}.String() }

func (r *arbacReader) list(each func(lex.Name)) {
	for line := r.Line; r.IsName(); r.accept(',') {
		if r.Line > line && isAny(&r.Token, arbacSections()...) {
			r.warnings.addf(doubtfulNames, r.Position(), `%s is read as a name; is a ";" missing before it?`, r.Text)
		}
		line = r.Line
		each(r.Name())
		r.Next()
	}
}

// declareRole warns of a role that no condition can test.
func (r *reader) declareRole(name lex.Name) {
	if name.Is("true") || name.Is("false") {
		r.warnings.addf(doubtfulNames, name.Position, "in a condition, %s is the constant and not this role", name.Text)
	}
	r.roles.declare(name)
}

func (r *arbacReader) tuples(each func()) {
	for r.Kind == '<' {
		each()
		r.accept(',')
	}
}

func (r *arbacReader) ruleTuples(action policy.Action) {
	if r.policy.Rules == nil {
		r.reserveRules(1 + min(strings.Count(r.Rest(), "<"), len(r.Rest())/len("<a,b>")))
	}
	r.tuples(func() { r.addRule(r.ruleTuple(action)) })
}

func (r *reader) assignmentTuple() (a assignment) {
	a.line = r.Line
	r.expect('<', "<user,role>")
	a.user = r.users.read()
	r.expect(',', `"," in <user,role>`)
	a.role = r.role()
	r.expect('>', `">" to end <user,role>`)
	return a
}

func (r *reader) ruleTuple(action policy.Action) policy.Rule {
	rule := policy.Rule{Action: action, Position: r.Position()}
	comma, end := `"&" or "," in <admin,role>`, `">" to end <admin,role>`
	r.expect('<', `"<"`)
	rule.Admin = r.literals()
	if action == policy.Assign {
		comma, end = `"&" or "," in <admin,precondition,role>`, `">" to end <admin,precondition,role>`
		r.expect(',', comma)
		rule.Pre = r.literals()
	}
	r.expect(',', comma)
	rule.Target = r.role()
	r.expect('>', end)
	return rule
}

// literals reads a&-b&c.
func (r *reader) literals() policy.Condition {
	mark := len(r.pending)
	for more := true; more; more = r.accept('&') {
		switch negated := r.accept('-'); {
		case r.acceptKeyword("true"):
			r.push(policy.Condition{Negated: negated})
		case r.acceptKeyword("false"):
			r.push(policy.Condition{Negated: !negated})
		case negated:
			r.push(policy.Not(policy.Member(r.role())))
		default:
			r.push(policy.Member(r.role()))
		}
	}
	return r.join(policy.OpAnd, mark)
}

func (r *arbacReader) newcomerTuple() {
	r.Next()
	name := r.name("a name for the newcomers")
	var roles []policy.RoleID
	for more := r.accept(','); more; more = r.accept('&') {
		if !r.acceptKeyword("true") {
			roles = append(roles, r.role())
		}
	}
	r.expect('>', `">" to end <name,role&role>`)
	r.addNewcomers(name, roles)
}

// addGoal joins the Goal and SPEC sections into one property.
func (r *arbacReader) addGoal() {
	property := policy.Property{Name: goalName}
	for _, goal := range r.goals {
		if len(goal.words) == 0 {
			continue
		}
		if len(r.pending) == 0 {
			property.Position = goal.keyword.Position
		} else {
			r.warnings.addf(combinedGoals, goal.keyword.Position, "this adds to the goal on line %d: all the roles must be held together", property.Position.Line)
		}
		subject, roles := r.splitGoal(goal)
		if property.Subject.Scope == policy.Anyone {
			property.Subject = subject
		} else if subject.Scope != policy.Anyone && subject != property.Subject {
			r.failAt(goal.words[0].Position, "an earlier SPEC is about another user, and a file has one goal")
		}
		for _, name := range roles {
			r.push(r.goalRole(name))
		}
	}
	if len(r.pending) > 0 {
		property.Condition = r.join(policy.OpAnd, 0)
		r.addProperty(property)
	}
}

func (r *arbacReader) splitGoal(goal goalSection) (policy.Subject, []lex.Name) {
	if !goal.keyword.Is("spec") || len(goal.words) == 1 {
		return policy.Subject{}, goal.words
	}
	first := goal.words[0]
	user, isUser := r.users.find(first.Text)
	kind, isNewcomer := r.newcomers[first.Text]
	switch {
	case isUser && isNewcomer:
		r.failAt(first.Position, "%s names both a user and a kind of newcomer", shown(first))
	case isUser:
		return policy.Subject{Scope: policy.OneUser, User: user}, goal.words[1:]
	case isNewcomer:
		return policy.Subject{Scope: policy.OneNewcomer, Newcomer: kind}, goal.words[1:]
	}
	return policy.Subject{}, goal.words
}

// goalRole warns of a role that only the goal names, apart from the other undeclared names: a misspelling there reads as "unreachable".
func (r *reader) goalRole(name lex.Name) policy.Condition {
	id, found := r.roles.find(name.Text)
	if !found {
		r.warnings.addf("roles that only a goal names", name.Position, "nobody can get %s, since only the goal names it%s",
			shown(name), source.DidYouMean(name.Text, slices.Concat(r.roles.list, r.users.list)))
		id = r.roles.declare(name)
	}
	return policy.Member(id)
}
