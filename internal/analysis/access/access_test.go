package access_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/frontend/abac/oracle"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
)

// eachPolicy draws from every shape, uniform and planted.
func eachPolicy(t *testing.T, seeds uint64, test func(p *policy.Policy, story string)) {
	t.Helper()
	for _, shape := range generate.AllShapes() {
		for seed := range seeds {
			if seed > seeds/4 && (shape == generate.Separate || shape == generate.Irrevocable || shape == generate.Offices) {
				break // these have the most states
			}
			p := generate.Small(shape, seed)
			test(p, fmt.Sprintf("%v %d\n%s", shape, seed, generate.Describe(p)))
		}
	}
}

// who names those who can, and replays the run of each.
func who(t *testing.T, doc *frontend.Document, property policy.Property, runs analysis.Runs, story string) (names []string, groups []access.Group) {
	groups, err := access.Who(t.Context(), doc, property, analysis.Options{Jobs: 1, Runs: runs})
	require.NoError(t, err, story)
	for _, g := range groups {
		require.Equal(t, policy.Reachable, g.Example.Verdict, story)
		require.NoError(t, doc.Policy.Replay(property, g.Example.Trace), story)
		for _, u := range g.Users {
			r, err := g.For(policy.NewMeaning(doc.Policy), u)
			require.NoError(t, err, story)
			require.Equal(t, u, r.Trace.Witness, story)
		}
		names = append(names, enginetest.Names(doc.Policy, g.Users, g.Newcomers)...)
	}
	return names, groups
}

func TestWhoAgreesWithExhaustiveSearch(t *testing.T) {
	some := 0
	eachPolicy(t, 80, func(p *policy.Policy, story string) {
		everybody, alone := p.Properties[0], p.Properties[0]
		everybody.Subject, everybody.Except, everybody.Alone = policy.Subject{}, nil, false
		alone.Subject, alone.Alone = policy.Subject{}, true
		for _, property := range []policy.Property{p.Properties[0], everybody, alone} {
			names, groups := who(t, enginetest.Document(t, p), property, analysis.Shortest, story)
			require.ElementsMatch(t, enginetest.Reaching(t, p, property), names, story)
			some += len(names)
			for _, g := range groups {
				if len(p.Newcomers) == 0 {
					fewest, err := exhaustive.Search(t.Context(), p, g.Example.Property)
					require.NoError(t, err)
					require.True(t, g.Example.Shortest, story)
					require.Len(t, g.Example.Trace.Steps, len(fewest.Moves), story)
				}
			}
		}
	})
	require.Positive(t, some)
}

// With more users of each start than a sample keeps, the policy is too large for exhaustive search.
func TestACrowdAgreesWithOneCheckForEachUser(t *testing.T) {
	eachPolicy(t, 24, func(p *policy.Policy, story string) {
		crowd, few := *p, len(p.Users)
		for n := range few * (access.Copies(p) + 1) {
			user := p.Users[n%few]
			user.Name = fmt.Sprint("copy", n)
			crowd.Users = append(slices.Clip(crowd.Users), user)
		}
		property := p.Properties[0]
		property.Subject, property.Except = policy.Subject{}, nil
		names, _ := who(t, enginetest.Document(t, &crowd), property, analysis.Short, story)
		for u := max(0, len(crowd.Users)-few); u < len(crowd.Users); u++ {
			property.Subject = policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}
			r, err := analysis.Decide(t.Context(), &crowd, property, analysis.Options{Jobs: 1})
			require.NoError(t, err)
			require.Equal(t, r.Verdict == policy.Reachable, slices.Contains(names, crowd.Users[u].Name), story)
		}
	})
}

func TestWhatAgreesWithExhaustiveSearch(t *testing.T) {
	eachPolicy(t, 40, func(p *policy.Policy, story string) {
		for n := range 2 * min(2, len(p.Users)) {
			question := policy.Property{Subject: policy.Subject{Scope: policy.OneUser, User: policy.UserID(len(p.Users) - 1 - n/2)}, Alone: n%2 == 1}
			found, err := access.What(t.Context(), enginetest.Document(t, p), question, analysis.Options{Jobs: 1, Runs: analysis.Short})
			require.NoError(t, err, story)
			var want, got []string
			for _, goal := range (frontend.Roles{}).Goals(p, p) {
				if question.Condition = goal.Condition; len(enginetest.Reaching(t, p, question)) > 0 {
					want = append(want, goal.Text())
				}
			}
			for _, o := range found {
				question.Condition, got = o.Goal.Condition, append(got, o.Goal.Text())
				require.NoError(t, p.Replay(question, o.Trace), story)
			}
			require.Equal(t, want, got, story)
		}
	})
}

func TestWhoAgreesWithTheAttributeModel(t *testing.T) {
	for _, class := range workload.Classes() {
		for seed := range uint64(15) {
			p := workload.Small(class, seed)
			translation, err := asroles.Translate(p)
			require.NoError(t, err)
			var want []string
			for u, user := range p.Users {
				question := p.Properties[0]
				question.Subject = policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}
				verdict, err := oracle.Search(t.Context(), p, &question)
				require.NoError(t, err)
				if verdict == policy.Reachable {
					want = append(want, user.Name)
				}
			}
			property := translation.Policy.Properties[0]
			property.Subject = policy.Subject{}
			got, _ := who(t, translation.Document(), property, analysis.Short, fmt.Sprint(class, seed))
			require.ElementsMatch(t, want, got, "%v %d", class, seed)
		}
	}
}

// survey asks every cohort about every role and permission.
func survey(t *testing.T, p *policy.Policy, wanted []access.GoalSet) (*access.Survey, []frontend.Goal) {
	goals, sample := (frontend.Roles{}).Goals(p, p), access.NewSample(p, access.Cohorts(p), access.Copies(p))
	var conditions []policy.Condition
	var ids []access.GoalID
	for g, goal := range goals {
		conditions, ids = append(conditions, goal.Condition), append(ids, access.GoalID(g))
	}
	s := access.NewSurvey(access.Compile(enginetest.Document(t, p), sample, conditions, false), ids)
	for cohort := range sample.Cohorts {
		if wanted[cohort] == nil {
			wanted[cohort] = bitset.New[access.GoalID](len(goals))
			wanted[cohort].AddAll(ids)
		}
		s.Add([]access.CohortID{access.CohortID(cohort)}, wanted[cohort])
	}
	return s, goals
}

func TestTheEngineAloneFindsTheSameContrast(t *testing.T) {
	gains := 0
	eachPolicy(t, 24, func(p *policy.Policy, story string) {
		less, wanted := *p, make([]access.GoalSet, len(p.Users)+len(p.Newcomers))
		less.Rules = p.Rules[len(p.Rules)/3:]
		here, goals := survey(t, p, wanted)
		there, _ := survey(t, &less, wanted)
		access.Contrast(here, there)
		require.NoError(t, access.SolveByEngine(t.Context(), analysis.Options{Jobs: 1}, here), story)
		for g, goal := range goals {
			property := policy.Property{Condition: goal.Condition}
			was := enginetest.Reaching(t, &less, property)
			want := slices.DeleteFunc(enginetest.Reaching(t, p, property), func(name string) bool { return slices.Contains(was, name) })
			var got []string
			for i, c := range here.Classes {
				if id := access.GoalID(g); c.Wanted.Has(id) {
					require.True(t, c.Reached.Has(id) && there.Classes[i].Refuted.Has(id), story)
					people := here.Sample.People(&property, c.Cohorts...)
					got = append(got, enginetest.Names(p, people.Users, people.Newcomers)...)
				}
			}
			require.ElementsMatch(t, want, got, story)
			gains += len(got)
		}
	})
	require.Positive(t, gains)
}

func promotion() *policy.Policy {
	return &policy.Policy{
		Roles: []string{"Boss", "Clerk"}, Users: []policy.User{{Name: "ann", Roles: []policy.RoleID{0}}},
		Rules: []policy.Rule{{Admin: policy.Member(0), Target: 1}},
	}
}

func TestAFalseExclusionIsRefused(t *testing.T) {
	s, _ := survey(t, promotion(), make([]access.GoalSet, 1))
	require.ErrorAs(t, s.ExcludeWithoutProof(t.Context()), new(*evidence.SelfCheckError))
}

func TestWhatALimitCutsShortIsUnknown(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	groups, err := access.Who(ctx, enginetest.Document(t, promotion()), policy.Property{Condition: policy.Member(1)}, analysis.Options{})
	require.NoError(t, err)
	require.Len(t, groups, 1)
	require.Equal(t, policy.Unknown, groups[0].Example.Verdict)
	require.Equal(t, "interrupted", groups[0].Example.Reason)
}
