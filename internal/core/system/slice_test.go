package system_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// sliced is the policy less the rules that have no flat rule in the slice for its property.
func sliced(p *policy.Policy) *policy.Policy {
	s := &translate.Compile(p, p.Properties[0]).System
	kept := map[policy.RuleID]bool{}
	for _, rule := range system.Select(system.NewSlice(s, system.ByEffect(s).Of, s.Goals), nil, s.Rules) {
		kept[rule.Origin] = true
	}
	less := *p
	less.Rules = nil
	for id, rule := range p.Rules {
		if kept[policy.RuleID(id)] {
			less.Rules = append(less.Rules, rule)
		}
	}
	return &less
}

func verdictOf(t *testing.T, p *policy.Policy) policy.Verdict {
	t.Helper()
	result, err := exhaustive.Search(t.Context(), p, p.Properties[0])
	require.NoError(t, err)
	return result.Verdict
}

func TestSlicingKeepsTheVerdict(t *testing.T) {
	leftOut, verdicts := 0, map[policy.Verdict]int{}
	for _, shape := range generate.Shapes() {
		for seed := range uint64(200) {
			p := generate.Small(shape, seed)
			// Random policies seldom negate an administrator's role, so half of them are made to.
			for i := 0; seed%2 == 1 && i < len(p.Rules); i += 2 {
				p.Rules[i].Admin = policy.Not(policy.Member(p.Rules[(i+1)%len(p.Rules)].Target))
			}
			less, verdict := sliced(p), verdictOf(t, p)
			require.Equal(t, verdict, verdictOf(t, less), generate.Describe(p))
			leftOut += len(p.Rules) - len(less.Rules)
			verdicts[verdict]++
		}
	}
	require.Greater(t, leftOut, 1000)
	require.Greater(t, min(verdicts[policy.Reachable], verdicts[policy.Unreachable]), 200)
}

func TestSlicingFollowsNegatedAdministratorConditions(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		kept int
	}{
		"the administrator must first lose a role": {`roles Officer, Approved
user ann: Officer
can_assign(not Officer, true, Approved)
can_revoke(true, Officer)
can_assign(true, true, Officer)
never ann has Approved`, 2},
		"a role is negated in one condition and required in a later one": {`roles Staff, Applicant, Officer, Vetted, Approved
user ann: Applicant
user bob: Staff
can_assign(not Officer, Applicant, Vetted)
can_assign(true, Staff, Officer)
can_assign(Officer, Vetted, Approved)
can_revoke(Approved, Staff)
can_revoke(true, Vetted)
never bob has not Staff`, 4},
		"the administrator must lack the goal": {`Roles a b c d e x goal ;
Users u v ;
UA <u,a> <v,b> ;
CA <a&-goal,b,c> <c,-c,d> <d,b,e> <e&-x,TRUE,goal> <a,TRUE,x> ;
CR <-d,x> ;
SPEC u goal ;`, 5},
	} {
		t.Run(name, func(t *testing.T) {
			doc, err := syntax.Parse(name, c.text, "")
			require.NoError(t, err)
			p := doc.Policy
			less := sliced(p)
			require.Len(t, less.Rules, c.kept)
			require.Equal(t, policy.Reachable, verdictOf(t, less))
		})
	}
}
