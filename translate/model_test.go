package translate_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestAConditionOnManyRolesWithSeniorsIsNotMultipliedOut(t *testing.T) {
	const juniors, seniorsEach = 40, 5
	p := &policy.Policy{Roles: []string{"goal"}, Users: []policy.User{{Name: "u"}}}
	role := func() policy.RoleID {
		p.Roles = append(p.Roles, fmt.Sprint("r", len(p.Roles)))
		return policy.RoleID(len(p.Roles) - 1)
	}
	var members []policy.Condition
	for range juniors {
		junior := role()
		members = append(members, policy.Member(junior))
		for range seniorsEach {
			senior := role()
			p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: senior, Junior: junior})
			p.Rules = append(p.Rules, policy.Rule{Target: senior})
		}
	}
	p.Rules = append(p.Rules, policy.Rule{Pre: policy.And(members...)})

	m := translate.Compile(p, policy.Property{Condition: policy.Member(0)})
	require.Less(t, len(m.Rules), 3*len(p.Rules))
	result, err := auto.Engine{Jobs: 1}.Decide(t.Context(), m)
	require.NoError(t, err)
	trace, err := m.Trace(t.Context(), result.Moves)
	require.NoError(t, err)
	require.Len(t, trace.Steps, juniors+1)
}

// The engines' property tests cover helpers only if the random policies have them.
func TestTangledPoliciesNeedHelpers(t *testing.T) {
	withHelpers := 0
	for seed := range uint64(100) {
		p := generate.Small(generate.Tangled, seed)
		if m := translate.Compile(p, p.Properties[0]); logic.Var(m.Vars) > m.FirstHelper() {
			withHelpers++
		}
	}
	require.Greater(t, withHelpers, 80)
}

func TestRulesThatPromoteByOneRoleOrPermissionShareItsHelper(t *testing.T) {
	p := &policy.Policy{Roles: []string{"employee"}, Users: []policy.User{{Name: "u", Roles: []policy.RoleID{0}}}}
	p.Permissions = []policy.Permission{{Name: "work"}}
	for job := policy.RoleID(1); job <= 100; job++ {
		p.Roles = append(p.Roles, fmt.Sprint("job", job))
		p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: job, Junior: 0})
		p.Rules = append(p.Rules, policy.Rule{Target: job, Pre: policy.Member(0)}, policy.Rule{Target: job, Pre: policy.Permitted(0)})
		p.Permissions[0].Roles = append(p.Permissions[0].Roles, job)
	}
	m := translate.Compile(p, policy.Property{Condition: policy.Member(100)})
	require.Equal(t, m.FirstHelper()+2, logic.Var(m.Vars))
}

func TestPairsShowThatAnExclusivePairHoldsForARoleWithManySeniors(t *testing.T) {
	const employee, contractor policy.RoleID = 0, 1
	for _, isChain := range []bool{false, true} {
		p := &policy.Policy{
			Roles: []string{"employee", "contractor"}, Users: []policy.User{{Name: "u"}},
			Exclusive: []policy.ExclusivePair{{A: employee, B: contractor}}, Rules: []policy.Rule{{Target: contractor}},
		}
		for job, junior := policy.RoleID(2), employee; job < 100; job++ {
			p.Roles = append(p.Roles, fmt.Sprint("job", job))
			p.Hierarchy = append(p.Hierarchy, policy.Seniority{Senior: job, Junior: junior})
			p.Rules = append(p.Rules, policy.Rule{Target: job}, policy.Rule{Action: policy.Revoke, Target: job})
			if isChain {
				junior = job
			}
		}
		m := translate.Compile(p, policy.Property{Condition: policy.And(policy.Member(employee), policy.Member(contractor))})
		pairs, err := invariant.NewMutexes(t.Context(), &m.System)
		require.NoError(t, err)
		require.True(t, pairs.ExcludesAll(m.Goals))
	}
}

func TestRegroupingOneUserGivesTheClassesOfAFreshModel(t *testing.T) {
	for _, shape := range []generate.Shape{generate.Crowd, generate.Rich} {
		for seed := range uint64(100) {
			source := generate.NewSource(shape, seed)
			p := source.Policy()
			edits := translate.NewEditor(p)
			m := edits.Follow(p.Properties[0], func(logic.Delta) {})
			for range 40 {
				change := source.Change(edits.Snapshot())
				_, err := edits.Apply(&change)
				require.NoError(t, err)
				require.ElementsMatch(t, describe(translate.Compile(edits.Snapshot(), m.Property).Classes), describe(m.Classes))
			}
		}
	}
}

func describe(classes []logic.Class) (texts []string) {
	for _, class := range classes {
		texts = append(texts, fmt.Sprint(class))
	}
	return texts
}
