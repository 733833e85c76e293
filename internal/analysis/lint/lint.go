// Package lint finds the parts of a policy that do nothing. Every finding is
// exact: a question that was not settled in time is listed apart, as undecided.
package lint

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/policy"
)

// Kind is a kind of finding.
type Kind string

// The kinds of finding.
const (
	DeadRule         Kind = "dead-rule"         // no run ever allows it
	IdleRule         Kind = "idle-rule"         // it is allowed only where it changes nothing
	RedundantRule    Kind = "redundant-rule"    // another rule allows every change that it allows
	UnobtainableRole Kind = "unobtainable-role" // nobody is ever a member
	VacuousProperty  Kind = "vacuous-property"  // it holds for a reason that leaves part of it untested
)

// Finding is one thing to look at.
type Finding struct {
	Kind     Kind
	Position policy.Position // for a role, that of the first rule that names it, or else the file
	Message  string

	Rule     policy.RuleID // for the three kinds about rules
	Other    policy.RuleID // for RedundantRule: the rule that covers it
	Role     policy.RoleID // for UnobtainableRole
	Property int           // for VacuousProperty: an index into the policy's properties
}

// Report lists findings by position.
type Report struct {
	Findings []Finding
	// Undecided has the findings that were neither established nor refuted.
	Undecided []Finding
}

// Check lints a valid policy, and uses the engine of the options for the hard
// questions. When the context ends, what is left is undecided.
func Check(ctx context.Context, p *policy.Policy, options analysis.Options) (*Report, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	options.Prove, options.Runs = false, analysis.AsFound
	l := &linter{policy: p, meaning: policy.NewMeaning(p), options: options}
	covers := l.findCovers(ctx)
	changes, allowed, err := l.probeRules(ctx)
	if err != nil {
		return nil, err
	}
	parts := l.questionProperties(ctx)
	if err := l.answerQuestions(ctx); err != nil {
		return nil, err
	}
	for id := range policy.RuleID(len(p.Rules)) {
		l.reportRule(id, changes[id].verdict(), allowed[id].verdict(), covers[id])
	}
	l.reportRoles(changes)
	l.reportProperties(parts)
	for _, findings := range [][]Finding{l.Findings, l.Undecided} {
		slices.SortStableFunc(findings, func(a, b Finding) int {
			return cmp.Or(cmp.Compare(a.Position.Line, b.Position.Line), cmp.Compare(a.Position.Column, b.Position.Column))
		})
	}
	return &l.Report, nil
}

type linter struct {
	policy    *policy.Policy
	meaning   *policy.Meaning
	options   analysis.Options
	questions []question // left for the engine
	Report
}

func (r *Report) found(f Finding, format string, args ...any) {
	f.Message = fmt.Sprintf(format, args...)
	r.Findings = append(r.Findings, f)
}

func (r *Report) undecided(f Finding, format string, args ...any) {
	f.Message = "could not decide whether " + fmt.Sprintf(format, args...)
	r.Undecided = append(r.Undecided, f)
}

// reportRule makes at most one finding about a rule.
func (l *linter) reportRule(id policy.RuleID, changes, allowed policy.Verdict, c cover) {
	if changes == policy.Reachable && c.decided && !c.found {
		return
	}
	rule := &l.policy.Rules[id]
	text := l.policy.RuleText(rule)
	as := func(kind Kind) Finding { return Finding{Kind: kind, Position: rule.Position, Rule: id} }
	switch {
	case allowed == policy.Unreachable:
		l.found(as(DeadRule), "%s can never fire", text)
	case changes == policy.Unreachable:
		l.found(as(IdleRule), "%s never changes anything: %s", text, idleReason(l.policy, rule))
	case c.found:
		f, other := as(RedundantRule), &l.policy.Rules[c.by]
		f.Other = c.by
		l.found(f, "%s is redundant: %s%s allows all that it does", text, l.policy.RuleText(other), lineOf(other))
	case changes == policy.Unknown:
		l.undecided(as(DeadRule), "%s can fire", text)
	default:
		l.undecided(as(RedundantRule), "%s is redundant", text)
	}
}

func idleReason(p *policy.Policy, rule *policy.Rule) string {
	if rule.Action == policy.Revoke {
		return "nobody to whom it applies ever holds " + policy.Quote(p.Roles[rule.Target]) + " directly"
	}
	return "everybody to whom it applies already holds " + policy.Quote(p.Roles[rule.Target])
}

func lineOf(rule *policy.Rule) string {
	if rule.Position.Line == 0 {
		return ""
	}
	return fmt.Sprintf(" (line %d)", rule.Position.Line)
}
