package asroles

import (
	"context"
	"strings"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/notation"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/frontend/syntax/lex"
	"github.com/rolereach/rolereach/policy"
)

// Frontend reads .abac files.
type Frontend struct{}

// Describe names the one format.
func (Frontend) Describe() frontend.Description {
	return frontend.Description{Formats: []string{string(syntax.FormatABAC)}, Extensions: []string{".abac"}}
}

// Recognises goes by the first statements, unless a format was asked for.
func (Frontend) Recognises(in *frontend.Input) bool {
	text, readable := in.Text()
	format := syntax.Format(in.Format)
	if format == "" {
		format = syntax.Detect(text)
	}
	return readable && format == syntax.FormatABAC
}

// Load reads an attribute policy and translates it.
func (Frontend) Load(_ context.Context, in *frontend.Input, overrides frontend.Overrides) (*frontend.Document, error) {
	text, _ := in.Text()
	p, err := notation.Parse(in.Name, text)
	if err != nil {
		return nil, err
	}
	if p, err = notation.Override(p, overrides); err != nil {
		return nil, err
	}
	t, err := Translate(p)
	if err != nil {
		return nil, err
	}
	doc := t.Document()
	doc.Warnings = lex.TouchingComment(in.Name, text)
	return doc, nil
}

// Document is the translation as the commands take it.
func (t *Translation) Document() *frontend.Document {
	return &frontend.Document{
		Name: t.Source.File, Policy: t.Policy, Language: t, Translation: t, Lines: frontend.NewLines(t.listLines),
		OutsideAdmins: true, Amendments: []frontend.Amendment{frontend.RemoveStartingRole},
	}
}

func (t *Translation) listLines(note func(frontend.Fact, int32)) {
	for _, stated := range t.Source.Stated {
		fact := frontend.Fact{Kind: frontend.OfEverybody}
		if stated.Holder == abac.TheUser {
			fact = frontend.Fact{Kind: frontend.OfUser, Name: t.Source.Users[stated.User].Name}
			note(fact, stated.Line)
		}
		for _, item := range stated.Items {
			if stated.Holder == abac.TheUser || !t.Source.IsGroup(item) {
				fact.Role = t.Policy.Roles[t.Source.Fact(stated.Holder, item)]
				note(fact, stated.Line)
			}
		}
	}
}

// Goals lists every effective membership and value, under names such as "1.2 in effective roomAcc".
func (t *Translation) Goals(_, _ *policy.Policy) []frontend.Goal {
	goals := make([]frontend.Goal, len(t.Source.Items))
	for item, privilege := range t.Privileges() {
		goals[item] = frontend.Goal{Kind: frontend.Attribute, Name: t.Source.ConditionText(abac.Has(abac.Item(item), true)), Condition: privilege.Condition}
	}
	return goals
}

// Privileges lists the memberships and values, by item.
func (t *Translation) Privileges() []frontend.Privilege {
	b, privileges := t.newBuilder(nil), make([]frontend.Privilege, len(t.Source.Items))
	for item := range abac.Item(len(privileges)) {
		privileges[item] = frontend.Privilege{Role: policy.RoleID(item), Condition: b.effectively(abac.TheUser, item), Through: "a group"}
	}
	return privileges
}

// Rules lists the attribute rules. One for groups has a copy for each group.
func (t *Translation) Rules() []frontend.SourceRule {
	rules := make([]frontend.SourceRule, len(t.Source.Rules))
	for i := range rules {
		rule := &t.Source.Rules[i]
		rules[i] = frontend.SourceRule{Text: t.Source.RuleText(rule), Position: rule.Position}
		for _, h := range t.Source.Holders(rule.Effect) {
			rules[i].Copies = append(rules[i].Copies, t.RuleFor(abac.Request{Rule: policy.RuleID(i), Holder: h}))
		}
	}
	return rules
}

// RuleFor is the rule of t.Policy that carries out a request.
func (t *Translation) RuleFor(request abac.Request) policy.RuleID {
	return t.firstRule[request.Rule] + policy.RuleID(max(request.Holder, 0))
}

// Assignment words a membership as its group. A group's value is common.
func (t *Translation) Assignment(role string) (text string, common bool) {
	return strings.TrimSuffix(role, " in groups"), t.groupValues()[role]
}
