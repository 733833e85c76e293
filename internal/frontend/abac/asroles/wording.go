package asroles

import (
	"slices"

	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/policy"
)

// Claim states a property as the .abac language does.
func (t *Translation) Claim(p *policy.Policy, property policy.Property) string {
	question, found := t.Question(property)
	if !found {
		return frontend.Roles{}.Claim(p, property)
	}
	return question.Kind.String() + ": " + t.Source.ClaimText(&question)
}

// Caveats gives the policy's class, in a sentence to show with a result. It says nothing of a policy that has been changed.
func (t *Translation) Caveats(p *policy.Policy) []string {
	if p != t.Policy {
		return nil
	}
	return []string{"policy class: " + t.class.String()}
}

// Rule writes the attribute rule that a rule stands for. The copies of a group rule all have its text and position.
func (t *Translation) Rule(p *policy.Policy, rule *policy.Rule) string {
	origin, _, found := t.newBuilder(nil).origin(p, rule)
	if !found {
		return p.RuleText(rule)
	}
	return t.Source.RuleText(&origin)
}

// Role says what it is to hold a role directly, in words that follow "holds".
func (t *Translation) Role(p *policy.Policy, role policy.RoleID) string {
	if int(role) >= t.Source.Facts() {
		return policy.Quote(p.Roles[role])
	}
	w := runBuilder{Policy: t.Source}
	h, item := t.Source.Split(abac.Fact(role))
	if h == abac.TheUser {
		return w.thing(item)
	}
	return w.thing(item) + " in group " + abac.Quote(w.Items[h])
}

// Run words a trace as administrative requests.
func (t *Translation) Run(p *policy.Policy, property policy.Property, trace *policy.Trace) *frontend.Run {
	model, plan, err := t.plan(p, trace)
	question, found := t.Question(property)
	if err != nil || !found {
		return frontend.Roles{}.Run(p, property, trace)
	}
	w := runBuilder{Policy: model, user: plan.User, parties: map[frontend.Field]*frontend.Party{}}
	acts := make([]*frontend.Act, len(model.Rules))
	for i := range acts {
		acts[i] = w.act(&model.Rules[i])
	}
	for _, request := range plan.Requests {
		admin := model.Rules[request.Rule].Admin
		w.run.Steps = append(w.run.Steps, frontend.Step{Admin: w.party("admin", admin, ""), Target: w.holder(request.Holder), Act: acts[request.Rule]})
	}
	w.run.Witness = w.holder(abac.TheUser)
	verb := " has "
	if property.Kind == policy.Always {
		verb = " does not meet "
	}
	w.run.Ending = w.run.Witness.Text + verb + model.ConditionText(question.Condition)
	w.describeStart(&question, plan, t.below)
	w.describeGrounds(&question, plan, t.below)
	return &w.run
}

type runBuilder struct {
	*abac.Policy
	user    policy.UserID
	run     frontend.Run
	parties map[frontend.Field]*frontend.Party
}

func (w *runBuilder) party(key, name, title string) *frontend.Party {
	field := frontend.Field{Key: key, Value: name}
	if w.parties[field] == nil {
		w.parties[field] = &frontend.Party{Field: field, Text: title + abac.Quote(name)}
		w.run.Parties = append(w.run.Parties, w.parties[field])
	}
	return w.parties[field]
}

func (w *runBuilder) holder(h abac.Holder) *frontend.Party {
	if h == abac.TheUser {
		return w.party("user", w.Users[w.user].Name, "")
	}
	return w.party("group", w.Items[h], "group ")
}

func (w *runBuilder) thing(item abac.Item) string {
	if w.IsGroup(item) {
		return "membership of " + abac.Quote(w.Items[item])
	}
	return w.AttributeText(w.AttributeOf(item)) + " " + abac.Quote(w.Items[item])
}

func (w *runBuilder) act(rule *abac.Rule) *frontend.Act {
	details := []frontend.Field{{Key: "group", Value: w.Items[rule.Item]}}
	if !w.IsGroup(rule.Item) {
		details = []frontend.Field{{Key: "attribute", Value: w.Attributes[w.AttributeOf(rule.Item)].Name}, {Key: "value", Value: w.Items[rule.Item]}}
	}
	return &frontend.Act{Action: w.Action(rule.Effect), Details: details, Gives: !rule.Deletes, Thing: w.thing(rule.Item), Rule: w.RuleText(rule), Position: rule.Position}
}

// describeStart lists the user's memberships, and those values of the user and
// of the groups in play that the goal or a rule of the plan looks at.
func (w *runBuilder) describeStart(property *abac.Property, plan abac.Plan, below abac.Hierarchy) {
	matters := make([]bool, len(w.Items))
	mention := func(test *abac.Condition, _ bool) { matters[test.Item] = true }
	property.Condition.Tests(mention)
	for i := range w.Rules {
		matters[w.Rules[i].Item] = true
		w.Rules[i].Pre.Tests(mention)
	}
	describe := func(h abac.Holder, items []abac.Item) {
		for _, item := range items {
			if matters[item] || w.IsGroup(item) {
				party := w.holder(h)
				party.Holds = append(party.Holds, w.thing(item))
			}
		}
	}
	describe(abac.TheUser, w.Users[w.user].Holds)
	inPlay := bitset.New[abac.Item](len(w.Groups)) // the groups that the user is ever in or that the plan changes, and those below them
	mark := func(item abac.Item) {
		if w.IsGroup(item) {
			inPlay.Unite(below[item])
		}
	}
	for _, item := range w.Users[w.user].Holds {
		mark(item)
	}
	for _, request := range plan.Requests {
		if mark(w.Rules[request.Rule].Item); request.Holder != abac.TheUser {
			mark(abac.Item(request.Holder))
		}
	}
	for g := range inPlay.All() {
		describe(abac.Holder(g), w.Groups[g].Values)
	}
}

// describeGrounds follows the plan, and notes the group behind each inherited value or membership by which a condition is met.
func (w *runBuilder) describeGrounds(property *abac.Property, plan abac.Plan, below abac.Hierarchy) {
	state := w.Start(below, w.user)
	grounds := func(h abac.Holder, c abac.Condition) (found []frontend.Ground) {
		c.Tests(func(test *abac.Condition, negative bool) {
			if negative || !test.Effective || state.Holds(w.Fact(h, test.Item)) || !state.Has(h, test.Item) {
				return
			}
			ground := frontend.Ground{Party: w.holder(h), Has: w.thing(test.Item), Through: w.source(state, below, h, test.Item)}
			if !slices.Contains(found, ground) {
				found = append(found, ground)
			}
		})
		return found
	}
	for i, request := range plan.Requests {
		if w.run.Steps[i].Grounds = grounds(request.Holder, w.Rules[request.Rule].Pre); state.Apply(request) != nil {
			return
		}
	}
	w.run.Grounds = grounds(abac.TheUser, property.Goal())
}

// source names the group from which a holder inherits an item, after the user's own group if that is another.
func (w *runBuilder) source(state *abac.State, below abac.Hierarchy, h abac.Holder, item abac.Item) (text string) {
	for g := range abac.Item(len(w.Groups)) {
		if abac.Holder(g) != h && (h != abac.TheUser || !state.Holds(abac.Fact(g))) {
			continue
		}
		for junior := range below[g].All() {
			switch {
			case junior == item, junior == g && !w.IsGroup(item) && state.Owners(item).Has(g):
				return "group " + abac.Quote(w.Items[g])
			case text == "" && !w.IsGroup(item) && state.Owners(item).Has(junior):
				text = "group " + abac.Quote(w.Items[g]) + " > " + abac.Quote(w.Items[junior])
			}
		}
	}
	return text
}
