package asroles

import (
	"context"
	"fmt"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/lint"
	"github.com/rolereach/rolereach/policy"
)

// Lint is [lint.Check] for t.Policy, in the attribute policy's terms. It finds the rules that
// never fire or never change anything, and the values and groups that no user ever effectively has.
func (t *Translation) Lint(ctx context.Context, options analysis.Options) (*lint.Report, error) {
	constants := findConstants(t.Policy)
	folded := constants.foldPolicy()
	folded.Properties = nil
	ofRoles, err := lint.Check(ctx, folded, options)
	if err != nil {
		return nil, err
	}
	l := linter{Translation: t, constants: constants, folded: folded, ofRoles: ofRoles}
	if err := l.items(ctx, options); err != nil {
		return nil, err
	}
	l.rules(ctx.Err() != nil)
	return &l.report, nil
}

type linter struct {
	*Translation
	constants *constants
	folded    *policy.Policy
	ofRoles   *lint.Report
	report    lint.Report
}

// use is how much a rule does. A group rule does as much as the busiest of its copies.
type use uint8

const (
	dead use = iota
	idle
	undecided
	effective
)

// uses has an entry for each rule of the role policy that may do nothing.
func (l *linter) uses(cutShort bool) map[policy.RuleID]use {
	uses := map[policy.RuleID]use{}
	for _, f := range l.ofRoles.Findings {
		switch {
		case f.Kind == lint.DeadRule:
			uses[f.Rule] = dead
		case f.Kind == lint.IdleRule:
			uses[f.Rule] = idle
		case f.Kind == lint.RedundantRule && cutShort: // this finding hides whether the rule can fire
			uses[f.Rule] = undecided
		}
	}
	for _, f := range l.ofRoles.Undecided {
		if f.Kind == lint.DeadRule {
			uses[f.Rule] = undecided
		}
	}
	return uses
}

func (l *linter) rules(cutShort bool) {
	uses := l.uses(cutShort)
	for i := range l.Source.Rules {
		rule, most := &l.Source.Rules[i], dead
		for n := range l.Source.Holders(rule.Effect) {
			copyUse, listed := uses[l.firstRule[i]+policy.RuleID(n)]
			if !listed {
				copyUse = effective
			}
			most = max(most, copyUse)
		}
		finding := func(kind lint.Kind, format string) lint.Finding {
			return lint.Finding{Kind: kind, Position: rule.Position, Rule: policy.RuleID(i), Message: fmt.Sprintf(format, l.Source.RuleText(rule))}
		}
		switch most {
		case dead:
			l.report.Findings = append(l.report.Findings, finding(lint.DeadRule, "%s can never fire"))
		case idle:
			l.report.Findings = append(l.report.Findings, finding(lint.IdleRule, "%s never changes anything"))
		case undecided:
			l.report.Undecided = append(l.report.Undecided, finding(lint.DeadRule, "could not decide whether %s can fire"))
		case effective:
		}
	}
}

// items searches only for what no user holds directly, and some group may.
func (l *linter) items(ctx context.Context, options analysis.Options) error {
	doubtful := map[policy.RoleID]bool{}
	for _, findings := range [][]lint.Finding{l.ofRoles.Findings, l.ofRoles.Undecided} {
		for _, f := range findings {
			doubtful[f.Role] = doubtful[f.Role] || f.Kind == lint.UnobtainableRole
		}
	}
	for item, goal := range l.Goals() {
		role, verdict := policy.RoleID(item), policy.Unreachable
		if !doubtful[role] {
			continue
		}
		if l.constants.of(goal.Condition)&mayHold != 0 {
			r, err := analysis.Decide(ctx, l.folded, policy.Property{Name: goal.Name, Condition: l.constants.fold(goal.Condition)}, options)
			if err != nil {
				return err
			}
			verdict = r.Verdict
		}
		f, thing := lint.Finding{Kind: lint.UnobtainableRole, Position: policy.Position{File: l.Source.File}, Role: role}, l.Role(l.Policy, role)
		switch verdict {
		case policy.Unreachable:
			f.Message = "nobody has " + thing + " or can get it, directly or through a group"
			l.report.Findings = append(l.report.Findings, f)
		case policy.Unknown:
			f.Message = "could not decide whether anybody can get " + thing
			l.report.Undecided = append(l.report.Undecided, f)
		case policy.Reachable:
		}
	}
	return nil
}
