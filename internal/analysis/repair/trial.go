package repair

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/policy"
)

// unit is rules that go together: those that repeat each other, and those that one written rule was translated into.
type unit int32

type units struct {
	rules [][]policy.RuleID // by unit
	byKey map[policy.RuleKey]unit
}

func groupRules(p *policy.Policy) *units {
	all, byPlace := &units{byKey: make(map[policy.RuleKey]unit, len(p.Rules))}, make(map[policy.Position]unit, len(p.Rules))
	for id := range p.Rules {
		key, place := p.Rules[id].Key(), p.Rules[id].Position
		u, known := all.byKey[key]
		if !known && place.Line > 0 {
			u, known = byPlace[place]
		}
		if !known {
			u, all.rules = unit(len(all.rules)), append(all.rules, nil)
		}
		all.byKey[key], byPlace[place], all.rules[u] = u, u, append(all.rules[u], policy.RuleID(id))
	}
	return all
}

func (all *units) rulesOf(set []unit) (rules Repair) {
	for _, u := range set {
		rules = append(rules, all.rules[u]...)
	}
	slices.Sort(rules)
	return rules
}

// usedBy lists the units of a run from its end, where a removal is most likely to be enough.
func (all *units) usedBy(result *analysis.Result) (used []unit) {
	seen := map[policy.RuleID]bool{}
	for _, step := range slices.Backward(result.Trace.Steps) {
		if seen[step.Rule] {
			continue
		}
		seen[step.Rule] = true
		if u := all.byKey[result.Policy.Rules[step.Rule].Key()]; !slices.Contains(used, u) {
			used = append(used, u)
		}
	}
	return used
}

// trial decides some properties with one set of units after another removed.
type trial struct {
	*analysis.Session
	policy  *policy.Policy
	units   *units
	removed []unit
}

func newTrial(p *policy.Policy, all *units, properties []policy.Property, options analysis.Options) (*trial, error) {
	asked := *p
	asked.Properties = properties
	session, err := analysis.NewSession(&asked, options)
	return &trial{Session: session, policy: p, units: all}, err
}

// without gives a [stop] in place of an unknown verdict.
func (t *trial) without(ctx context.Context, set []unit) ([]analysis.Result, error) {
	if err := t.edit(policy.DeleteRule, set, t.removed); err != nil {
		return nil, err
	}
	if err := t.edit(policy.AddRule, t.removed, set); err != nil {
		return nil, err
	}
	t.removed = append(t.removed[:0], set...)
	results, err := t.Check(ctx)
	for _, result := range results {
		if result.Verdict == policy.Unknown {
			return nil, stop(result.Reason)
		}
	}
	return results, err
}

func (t *trial) edit(edit policy.Edit, set, except []unit) error {
	for _, u := range set {
		if slices.Contains(except, u) {
			continue
		}
		for _, id := range t.units.rules[u] {
			if _, err := t.Apply(&policy.Change{Edit: edit, Rule: t.policy.Rules[id]}); err != nil {
				return err
			}
		}
	}
	return nil
}
