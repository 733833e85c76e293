package access

import (
	"context"

	"github.com/rolereach/rolereach/policy"
)

// Borders asks, for each of some sets of rules, whom they can ever change.
type Borders struct {
	model *Model // with a goal for each set
}

// Borders takes rules of the sample's policy.
func (m *Model) Borders(sets [][]policy.RuleID) Borders {
	goals := make([]policy.Condition, len(sets))
	for g, rules := range sets {
		changed := make([]policy.Condition, len(rules))
		for i, id := range rules {
			changed[i] = m.changedBy(&m.base.Rules[id])
		}
		goals[g] = policy.Or(changed...)
	}
	return Borders{Compile(m.doc, m.Sample, goals, m.alone)}
}

// changedBy is met by whom the rule can change, given an administrator.
func (m *Model) changedBy(rule *policy.Rule) policy.Condition {
	parts := []policy.Condition{rule.Pre, policy.Direct(rule.Target)}
	if rule.Action == policy.Assign {
		parts = []policy.Condition{rule.Pre, policy.Not(parts[1]), m.Meaning.ExclusionGuard(rule.Target)}
	}
	if m.alone {
		parts = append(parts, rule.Admin)
	}
	return policy.And(parts...)
}

// Divide tells the cohorts whom a checked invariant shows no rule of a set ever to change, from the rest.
func (b Borders) Divide(ctx context.Context, set int, cohorts []CohortID) (within, rest []CohortID, err error) {
	s := NewSurvey(b.model, []GoalID{GoalID(set)})
	s.addAll(cohorts)
	s.checkStart(ctx)
	if err := s.exclude(ctx, s); err != nil && ctx.Err() == nil {
		return nil, nil, err
	}
	for _, c := range s.Classes {
		if c.Refuted.Has(GoalID(set)) {
			within = append(within, c.Cohorts...)
		} else {
			rest = append(rest, c.Cohorts...)
		}
	}
	return within, rest, nil
}
