package lint

import (
	"context"
	"fmt"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/fold"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/policy"
)

// Document is [Check] in the document's own terms. In a translation it finds the rules as written that
// never fire or never change anything, and the privileges that no user ever has in any way.
func Document(ctx context.Context, doc *frontend.Document, options analysis.Options) (*Report, error) {
	if doc.Translation == nil {
		return Check(ctx, doc.Policy, options)
	}
	constants := fold.Find(doc.Policy)
	folded := new(*constants.Policy())
	folded.Properties = nil
	ofRoles, err := Check(ctx, folded, options)
	if err != nil {
		return nil, err
	}
	l := sourceLinter{Document: doc, constants: constants, folded: folded, ofRoles: ofRoles}
	if err := l.privileges(ctx, options); err != nil {
		return nil, err
	}
	l.rules(ctx.Err() != nil)
	return &l.report, nil
}

// sourceLinter restates the findings about generated roles and rules.
type sourceLinter struct {
	*frontend.Document
	constants *fold.Constants
	folded    *policy.Policy
	ofRoles   *Report
	report    Report
}

// usage is how much a rule does. One that was written does as much as the busiest of its copies.
type usage uint8

const (
	usageDead usage = iota
	usageIdle
	usageUndecided
	usageEffective
)

// uses has an entry for each generated rule that may do nothing.
func (l *sourceLinter) uses(cutShort bool) map[policy.RuleID]usage {
	uses := map[policy.RuleID]usage{}
	for _, f := range l.ofRoles.Findings {
		switch {
		case f.Kind == DeadRule:
			uses[f.Rule] = usageDead
		case f.Kind == IdleRule:
			uses[f.Rule] = usageIdle
		case f.Kind == RedundantRule && cutShort: // this finding hides whether the rule can fire
			uses[f.Rule] = usageUndecided
		}
	}
	for _, f := range l.ofRoles.Undecided {
		if f.Kind == DeadRule {
			uses[f.Rule] = usageUndecided
		}
	}
	return uses
}

func (l *sourceLinter) rules(cutShort bool) {
	uses := l.uses(cutShort)
	for i, rule := range l.Translation.Rules() {
		most := usageDead
		for _, id := range rule.Copies {
			copyUse, listed := uses[id]
			if !listed {
				copyUse = usageEffective
			}
			most = max(most, copyUse)
		}
		finding := func(kind Kind, format string) Finding {
			return Finding{Kind: kind, Position: rule.Position, Rule: policy.RuleID(i), Message: fmt.Sprintf(format, rule.Text)}
		}
		switch most {
		case usageDead:
			l.report.Findings = append(l.report.Findings, finding(DeadRule, "%s can never fire"))
		case usageIdle:
			l.report.Findings = append(l.report.Findings, finding(IdleRule, "%s never changes anything"))
		case usageUndecided:
			l.report.Undecided = append(l.report.Undecided, finding(DeadRule, "could not decide whether %s can fire"))
		case usageEffective:
		}
	}
}

// privileges searches only for what no user holds directly, and some may have in another way.
func (l *sourceLinter) privileges(ctx context.Context, options analysis.Options) error {
	doubtful := map[policy.RoleID]bool{}
	for _, findings := range [][]Finding{l.ofRoles.Findings, l.ofRoles.Undecided} {
		for _, f := range findings {
			doubtful[f.Role] = doubtful[f.Role] || f.Kind == UnobtainableRole
		}
	}
	for _, privilege := range l.Translation.Privileges() {
		role, verdict := privilege.Role, policy.Unreachable
		if !doubtful[role] {
			continue
		}
		if goal := l.constants.Condition(privilege.Condition); !goal.IsFalse() {
			r, err := analysis.Decide(ctx, l.folded, policy.Property{Name: l.Policy.Roles[role], Condition: goal}, options)
			if err != nil {
				return err
			}
			verdict = r.Verdict
		}
		f, thing := Finding{Kind: UnobtainableRole, Position: policy.Position{File: l.Policy.File}, Role: role}, l.Language.Role(l.Policy, role)
		switch verdict {
		case policy.Unreachable:
			f.Message = "nobody has " + thing + " or can get it, directly or through " + privilege.Through
			l.report.Findings = append(l.report.Findings, f)
		case policy.Unknown:
			f.Message = "could not decide whether anybody can get " + thing
			l.report.Undecided = append(l.report.Undecided, f)
		case policy.Reachable:
		}
	}
	return nil
}
