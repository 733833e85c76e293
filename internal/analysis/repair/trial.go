package repair

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/policy"
)

// group is rules that go together: those that repeat each other, and those that one written rule was translated into.
type group int32

type groups struct {
	rules [][]policy.RuleID // by group
	byKey map[policy.RuleKey]group
}

func groupRules(p *policy.Policy) *groups {
	all, byPlace := &groups{byKey: make(map[policy.RuleKey]group, len(p.Rules))}, make(map[policy.Position]group, len(p.Rules))
	for id := range p.Rules {
		key, place := p.Rules[id].Key(), p.Rules[id].Position
		g, known := all.byKey[key]
		if !known && place.Line > 0 {
			g, known = byPlace[place]
		}
		if !known {
			g, all.rules = group(len(all.rules)), append(all.rules, nil)
		}
		all.byKey[key], byPlace[place], all.rules[g] = g, g, append(all.rules[g], policy.RuleID(id))
	}
	return all
}

func (all *groups) rulesOf(set []group) (rules Repair) {
	for _, g := range set {
		rules = append(rules, all.rules[g]...)
	}
	slices.Sort(rules)
	return rules
}

// usedBy lists the groups of a run from its end, where a removal is most likely to be enough.
func (all *groups) usedBy(result *analysis.Result) (used []group) {
	seen := map[policy.RuleID]bool{}
	for _, step := range slices.Backward(result.Trace.Steps) {
		if seen[step.Rule] {
			continue
		}
		seen[step.Rule] = true
		if g := all.byKey[result.Policy.Rules[step.Rule].Key()]; !slices.Contains(used, g) {
			used = append(used, g)
		}
	}
	return used
}

// trial decides some properties with one set of groups after another removed.
type trial struct {
	*analysis.Session
	policy  *policy.Policy
	groups  *groups
	removed []group
}

func newTrial(p *policy.Policy, all *groups, properties []policy.Property, options analysis.Options) (*trial, error) {
	asked := *p
	asked.Properties = properties
	session, err := analysis.NewSession(&asked, options)
	return &trial{Session: session, policy: p, groups: all}, err
}

// without gives a [stop] in place of an unknown verdict.
func (t *trial) without(ctx context.Context, set []group) ([]analysis.Result, error) {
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

func (t *trial) edit(edit policy.Edit, set, except []group) error {
	for _, g := range set {
		if slices.Contains(except, g) {
			continue
		}
		for _, id := range t.groups.rules[g] {
			if _, err := t.Apply(&policy.Change{Edit: edit, Rule: t.policy.Rules[id]}); err != nil {
				return err
			}
		}
	}
	return nil
}
