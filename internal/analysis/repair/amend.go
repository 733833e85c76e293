package repair

import (
	"context"
	"slices"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/policy"
)

// Amendment is one edit that mends some properties, and breaks none that held.
type Amendment struct {
	Kind frontend.Amendment
	// Role is taken from Users at the start, made exclusive with Other, or required by Rule to be absent.
	Role, Other policy.RoleID
	Users       []policy.UserID
	Rule        policy.RuleID
	Mends       []string
}

// Amended is the rule with its further precondition.
func (a *Amendment) Amended(p *policy.Policy) policy.Rule {
	rule := p.Rules[a.Rule]
	parts := []policy.Condition{rule.Pre}
	if rule.Pre.Op == policy.OpAnd && !rule.Pre.Negated {
		parts = slices.Clip(rule.Pre.Args)
	}
	rule.Pre = policy.And(append(parts, policy.Not(policy.Member(a.Role)))...)
	return rule
}

// Apply gives a copy of the policy with the edit made.
func (a *Amendment) Apply(p *policy.Policy) *policy.Policy {
	amended := *p
	switch a.Kind {
	case frontend.AddExclusivePair:
		amended.Exclusive = append(slices.Clip(p.Exclusive), policy.ExclusivePair{A: a.Role, B: a.Other})
	case frontend.AddPrecondition:
		amended.Rules = slices.Clone(p.Rules)
		amended.Rules[a.Rule] = a.Amended(p)
	case frontend.RemoveStartingRole:
		amended.Users = slices.Clone(p.Users)
		for _, u := range a.Users {
			amended.Users[u].Roles = slices.DeleteFunc(slices.Clone(p.Users[u].Roles), func(r policy.RoleID) bool { return r == a.Role })
		}
	}
	return &amended
}

func (a *Amendment) isSame(other Amendment) bool {
	return a.Kind == other.Kind && a.Role == other.Role && a.Other == other.Other && a.Rule == other.Rule && slices.Equal(a.Users, other.Users)
}

// maxUsers is the most from whom one amendment takes a starting role.
const maxUsers = 20

// amender looks for amendments that mend one property.
type amender struct {
	*finder
	property policy.Property
	runs     []*policy.Trace // that violate it; an amendment must stop them all
	checks   int
}

// amend tries, for each violated property, the edits that its run suggests. It ends quietly at a limit.
func (f *finder) amend(ctx context.Context) (found []Amendment, err error) {
	for _, violated := range f.results {
		if violated.Trace == nil || violated.Status() != policy.Violated {
			continue
		}
		a := &amender{finder: f, property: violated.Property, runs: []*policy.Trace{violated.Trace}}
		mending := func() (n int) {
			for i := range found {
				if slices.Contains(found[i].Mends, a.property.Name) {
					n++
				}
			}
			return n
		}
		for _, candidate := range f.candidates(&violated) {
			if ctx.Err() != nil || a.options.Effort > 0 && a.checks >= a.options.Effort || a.options.Most > 0 && mending() >= a.options.Most {
				break
			}
			if works, err := a.try(ctx, &candidate); err != nil {
				return nil, err
			} else if works && !slices.ContainsFunc(found, candidate.isSame) {
				found = append(found, candidate)
			}
		}
	}
	return found, nil
}

// try checks the amended policy from scratch, and fills in what it mends. It may take a starting role from further users.
func (a *amender) try(ctx context.Context, candidate *Amendment) (bool, error) {
	amended := candidate.Apply(a.policy)
	if i := slices.IndexFunc(a.runs, func(run *policy.Trace) bool { return amended.Replay(a.property, run) == nil }); i >= 0 {
		if !a.widen(candidate, amended, a.runs[i]) {
			return false, nil
		}
		return a.try(ctx, candidate)
	}
	if candidate.Kind == frontend.AddPrecondition { // one that nobody can meet is a removal
		if _, satisfiable, _ := certificate.Example(ctx, amended, a.meaning, amended.Rules[candidate.Rule].Pre); !satisfiable {
			return false, nil
		}
	}
	a.checks++
	asked := *amended
	asked.Properties = []policy.Property{a.property}
	own, err := a.check(ctx, &asked, a.options.Options)
	if err != nil || own[0].Verdict == policy.Unknown {
		return false, err
	}
	if own[0].Trace != nil {
		a.runs = append(a.runs, own[0].Trace)
		return a.try(ctx, candidate)
	}
	results, err := a.check(ctx, amended, a.options.Options)
	return err == nil && a.judge(candidate, results), err
}

// widen takes the starting role from one more user, if that stops the run.
func (a *amender) widen(candidate *Amendment, amended *policy.Policy, run *policy.Trace) bool {
	if candidate.Kind != frontend.RemoveStartingRole || len(candidate.Users) == maxUsers {
		return false
	}
	for _, u := range participants(amended, run) {
		more := Amendment{Kind: candidate.Kind, Role: candidate.Role, Users: []policy.UserID{u}}
		if slices.Contains(amended.Users[u].Roles, more.Role) && more.Apply(amended).Replay(a.property, run) != nil {
			candidate.Users = append(slices.Clip(candidate.Users), u)
			slices.Sort(candidate.Users)
			return true
		}
	}
	return false
}

// judge reports whether all that held is known to hold still.
func (a *amender) judge(candidate *Amendment, results []analysis.Result) bool {
	for i := range results {
		switch was, holds := a.results[i].Status(), results[i].Status() == policy.Holds; {
		case was == policy.Violated && holds:
			candidate.Mends = append(candidate.Mends, results[i].Property.Name)
		case was != policy.Violated && !holds:
			return false
		}
	}
	return slices.Contains(candidate.Mends, a.property.Name)
}
