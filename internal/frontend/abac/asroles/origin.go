package asroles

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// sources has every attribute rule that has been translated, for the policy or for any sequence of changes to it.
type sources struct {
	mutex    sync.Mutex
	byEffect map[abac.Effect][]*abac.Rule
	added    map[abac.RuleKey]bool
}

func (s *sources) add(rule *abac.Rule) {
	key := rule.Key()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.added == nil {
		s.byEffect, s.added = map[abac.Effect][]*abac.Rule{}, map[abac.RuleKey]bool{}
	}
	if !s.added[key] {
		s.added[key], s.byEffect[rule.Effect] = true, append(s.byEffect[rule.Effect], rule)
	}
}

func (s *sources) with(effect abac.Effect) []*abac.Rule {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.byEffect[effect]
}

// origin finds the attribute rule, and the user or group, that one of p's rules stands for.
func (b *builder) origin(p *policy.Policy, rule *policy.Rule) (abac.Rule, abac.Holder, bool) {
	if int(rule.Target) >= b.Source.Facts() {
		return abac.Rule{}, 0, false
	}
	h, item := b.Source.Split(abac.Fact(rule.Target))
	admin, key := adminOf(p, rule), conditionKey(rule.Pre)
	for _, candidate := range b.sources.with(abac.Effect{Item: item, Deletes: rule.Action == policy.Revoke, OnGroup: h != abac.TheUser}) {
		if candidate.Admin == admin && conditionKey(b.condition(h, &candidate.Pre)) == key {
			found := *candidate
			found.Position = rule.Position
			return found, h, true
		}
	}
	return abac.Rule{}, 0, false
}

func conditionKey(c policy.Condition) policy.RuleKey { return (&policy.Rule{Pre: c}).Key() }

// Question finds the attribute property that a property stands for: one of the file's, or one about one of [Translation.Goals].
func (t *Translation) Question(property policy.Property) (abac.Property, bool) {
	question := abac.Property{Name: property.Name, Kind: property.Kind, Subject: property.Subject, Except: property.Except, Position: property.Position}
	for _, i := range t.properties[property.Name] {
		if sameCondition(t.conditions[i], property.Condition) {
			question.Condition = t.Source.Properties[i].Condition
			return question, true
		}
	}
	first := property.Condition
	if len(first.Args) > 0 {
		first = first.Args[0]
	}
	if !first.IsAtom() || int(first.Role()) >= len(t.Source.Items) {
		return abac.Property{}, false
	}
	question.Condition = abac.Has(abac.Item(first.Role()), true)
	if !sameCondition(t.newBuilder(nil).condition(abac.TheUser, &question.Condition), property.Condition) {
		return abac.Property{}, false
	}
	return question, true
}

// sameCondition need not look into arguments that are shared, as those of a policy and of its later states are.
func sameCondition(a, b policy.Condition) bool {
	if a.Op != b.Op || a.Negated != b.Negated || a.Role() != b.Role() || len(a.Args) != len(b.Args) {
		return false
	}
	return len(a.Args) == 0 || &a.Args[0] == &b.Args[0] || slices.EqualFunc(a.Args, b.Args, sameCondition)
}

// plan reads a trace of p as requests. They refer to the attribute policy that
// it also returns, which starts where p does and has just the rules that the trace uses.
func (t *Translation) plan(p *policy.Policy, trace *policy.Trace) (*abac.Policy, abac.Plan, error) {
	if int(trace.Witness) >= len(t.Source.Users) {
		return nil, abac.Plan{}, errors.New("the run is about a user whom the attribute policy does not have")
	}
	model, plan := t.startOf(p, trace.Witness), abac.Plan{User: trace.Witness}
	b, requests := t.newBuilder(nil), map[policy.RuleID]abac.Request{}
	for _, step := range trace.Steps {
		if step.User != trace.Witness {
			continue
		}
		if _, met := requests[step.Rule]; !met {
			rule, h, found := b.origin(p, &p.Rules[step.Rule])
			if !found {
				return nil, abac.Plan{}, fmt.Errorf("%s stands for no attribute rule", p.RuleText(&p.Rules[step.Rule]))
			}
			requests[step.Rule] = abac.Request{Rule: policy.RuleID(len(model.Rules)), Holder: h}
			model.Rules = append(model.Rules, rule)
		}
		plan.Requests = append(plan.Requests, requests[step.Rule])
	}
	return model, plan, nil
}

// startOf is the attribute policy without its rules, and with what changes have made of the groups and of one user.
func (t *Translation) startOf(p *policy.Policy, u policy.UserID) *abac.Policy {
	model := *t.Source
	if model.Rules = nil; p == t.Policy {
		return &model
	}
	model.Groups, model.Users = slices.Clone(model.Groups), slices.Clone(model.Users)
	model.Users[u].Holds = nil
	for g := range model.Groups {
		model.Groups[g].Values = nil
	}
	for _, role := range p.Users[u].Roles {
		if int(role) >= model.Facts() {
			continue
		}
		if h, item := model.Split(abac.Fact(role)); h == abac.TheUser {
			model.Users[u].Holds = append(model.Users[u].Holds, item)
		} else {
			model.Groups[h].Values = append(model.Groups[h].Values, item)
		}
	}
	return &model
}

// Confirm replays a trace on the attribute model. One that fails gives an [*evidence.SelfCheckError].
func (t *Translation) Confirm(p *policy.Policy, property policy.Property, trace *policy.Trace) error {
	model, plan, err := t.plan(p, trace)
	if err == nil {
		// Of a goal that has no attribute form, only the requests can be checked.
		question, _ := t.Question(property)
		err = model.Replay(&question, plan)
	}
	if err != nil {
		return &evidence.SelfCheckError{Err: fmt.Errorf("the plan for %q does not replay on the attributes: %w", property.Name, err)}
	}
	return nil
}
