package lint

import (
	"context"
	"slices"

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
	return &l.Report, nil
}

// sourceLinter restates the findings about generated roles and rules.
type sourceLinter struct {
	*frontend.Document
	constants *fold.Constants
	folded    *policy.Policy
	ofRoles   *Report
	Report
}

// disuse is how little a rule does. One that was written does as much as the most useful of its copies.
type disuse uint8

const (
	effective disuse = iota
	undecided
	idle
	dead
)

// disuses has an entry for each generated rule that may do nothing.
func (l *sourceLinter) disuses(cutShort bool) map[policy.RuleID]disuse {
	disuses := map[policy.RuleID]disuse{}
	for _, f := range l.ofRoles.Findings {
		switch {
		case f.Kind == DeadRule:
			disuses[f.Rule] = dead
		case f.Kind == IdleRule:
			disuses[f.Rule] = idle
		case f.Kind == RedundantRule && cutShort: // this finding hides whether the rule can fire
			disuses[f.Rule] = undecided
		}
	}
	for _, f := range l.ofRoles.Undecided {
		if f.Kind == DeadRule {
			disuses[f.Rule] = undecided
		}
	}
	return disuses
}

func (l *sourceLinter) rules(cutShort bool) {
	disuses := l.disuses(cutShort)
	for i, rule := range l.Translation.Rules() {
		least := dead
		for _, id := range rule.Copies {
			least = min(least, disuses[id])
		}
		as := func(kind Kind) Finding { return Finding{Kind: kind, Position: rule.Position, Rule: policy.RuleID(i)} }
		switch least {
		case dead:
			l.found(as(DeadRule), "%s can never fire", rule.Text)
		case idle:
			l.found(as(IdleRule), "%s never changes anything", rule.Text)
		case undecided:
			l.undecided(as(DeadRule), "%s can fire", rule.Text)
		}
	}
}

// privileges searches only for what no user holds directly, and some may have in another way.
func (l *sourceLinter) privileges(ctx context.Context, options analysis.Options) error {
	doubtful := map[policy.RoleID]bool{}
	for _, f := range slices.Concat(l.ofRoles.Findings, l.ofRoles.Undecided) {
		doubtful[f.Role] = doubtful[f.Role] || f.Kind == UnobtainableRole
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
			l.found(f, "nobody has %s or can get it, directly or through %s", thing, privilege.Through)
		case policy.Unknown:
			l.undecided(f, "anybody can get %s", thing)
		}
	}
	return nil
}
