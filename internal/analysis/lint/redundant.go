package lint

import (
	"context"

	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/policy"
)

// cover says whether another rule allows every change that one rule does, in any state at all.
type cover struct {
	decided, found bool
	by             policy.RuleID
}

// findCovers keeps the first of rules that cover each other, so that all the covered ones can go at once.
func (l *linter) findCovers(ctx context.Context) []cover {
	type effect struct {
		action policy.Action
		target policy.RoleID
	}
	rules, sameEffect := l.policy.Rules, map[effect][]policy.RuleID{}
	for id, rule := range rules {
		sameEffect[effect{rule.Action, rule.Target}] = append(sameEffect[effect{rule.Action, rule.Target}], policy.RuleID(id))
	}
	covers := make([]cover, len(rules))
	for id, rule := range rules {
		if c, err := l.findCover(ctx, policy.RuleID(id), sameEffect[effect{rule.Action, rule.Target}]); err == nil {
			covers[id] = c
		}
	}
	return covers
}

// findCover fails only when the context ends.
func (l *linter) findCover(ctx context.Context, id policy.RuleID, sameEffect []policy.RuleID) (cover, error) {
	if len(sameEffect) == 1 {
		return cover{decided: true}, nil
	}
	// One situation that the rule allows tells most of the others apart from it.
	rule := &l.policy.Rules[id]
	user, possible, err := certificate.Example(ctx, l.policy, l.meaning, l.changing(rule))
	if !possible {
		return cover{decided: true}, err
	}
	for _, other := range sameEffect {
		candidate := &l.policy.Rules[other]
		if other == id || !l.meaning.Meets(user, candidate.Pre) {
			continue
		}
		covered, err := l.covers(ctx, candidate, rule)
		mutual := false
		if covered && other > id {
			mutual, err = l.covers(ctx, rule, candidate)
		}
		if err != nil || covered && !mutual {
			return cover{true, true, other}, err
		}
	}
	return cover{decided: true}, ctx.Err()
}

// covers compares two rules with the same effect.
func (l *linter) covers(ctx context.Context, wide, narrow *policy.Rule) (bool, error) {
	for _, exception := range []policy.Condition{
		policy.And(narrow.Admin, policy.Not(wide.Admin)),
		policy.And(l.changing(narrow), policy.Not(wide.Pre)),
	} {
		if _, exists, err := certificate.Example(ctx, l.policy, l.meaning, exception); exists || err != nil {
			return false, err
		}
	}
	return true, nil
}

// admitting is satisfied by the users to whom the rule may be applied.
func (l *linter) admitting(rule *policy.Rule) policy.Condition {
	if guard := l.meaning.ExclusionGuard(rule.Target); rule.Action == policy.Assign && !guard.IsTrue() {
		return conjoin(rule.Pre, guard)
	}
	return rule.Pre
}

// changing is satisfied by those of them whom it would change.
func (l *linter) changing(rule *policy.Rule) policy.Condition {
	before := policy.Direct(rule.Target)
	before.Negated = rule.Action == policy.Assign
	return conjoin(l.admitting(rule), before)
}

func conjoin(a, b policy.Condition) policy.Condition {
	return policy.And(conjuncts(conjuncts(nil, a), b)...)
}

// conjuncts appends conditions that together say what c does.
func conjuncts(to []policy.Condition, c policy.Condition) []policy.Condition {
	if c.IsAtom() || (c.Op == policy.OpAnd) == c.Negated {
		return append(to, c)
	}
	for _, arg := range c.Args {
		arg.Negated = arg.Negated != c.Negated
		to = conjuncts(to, arg)
	}
	return to
}
