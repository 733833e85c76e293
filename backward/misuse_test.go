package backward_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

func revocation(admin, target policy.RoleID) *policy.Change {
	return &policy.Change{Edit: policy.AddRule, Rule: policy.Rule{Action: policy.Revoke, Admin: policy.Member(admin), Pre: policy.True(), Target: target}}
}

func verdictOf(t *testing.T, search *backward.Search) policy.Verdict {
	t.Helper()
	result, err := search.Solve(t.Context())
	require.NoError(t, err)
	return result.Verdict
}

func TestAnEditThatIsReportedLateOrNeverStillCounts(t *testing.T) {
	const manager, receptionist, doctor policy.RoleID = 0, 1, 2
	for name, report := range map[string]func([]logic.Delta) []logic.Delta{
		"none":       func([]logic.Delta) []logic.Delta { return nil },
		"the first":  func(d []logic.Delta) []logic.Delta { return d[:1] },
		"the second": func(d []logic.Delta) []logic.Delta { return d[1:] },
		"both":       func(d []logic.Delta) []logic.Delta { return d },
		"one twice":  func(d []logic.Delta) []logic.Delta { return []logic.Delta{d[1], d[1]} },
	} {
		t.Run(name, func(t *testing.T) {
			p := parse(t, clinic)
			var queued []logic.Delta
			editor := translate.NewEditor(p)
			model := editor.Follow(p.Properties[0], func(delta logic.Delta) { queued = append(queued, delta) })
			search := backward.New(&model.System, backward.Options{})
			require.Equal(t, policy.Unreachable, verdictOf(t, search))
			require.NotEmpty(t, search.Invariant())

			for _, target := range []policy.RoleID{receptionist, doctor} {
				_, err := editor.Apply(revocation(manager, target))
				require.NoError(t, err)
			}
			require.Nil(t, search.Invariant())
			for _, delta := range report(queued) {
				search.Apply(delta)
			}
			require.Equal(t, policy.Reachable, verdictOf(t, search))
			require.Nil(t, search.Invariant())
		})
	}
}

func TestAMalformedSystemIsRefused(t *testing.T) {
	a, b, c := logic.Var(0).Pos(), logic.Var(1).Pos(), logic.Var(2).Pos()
	wellFormed := func() *logic.System {
		return &logic.System{
			Vars:    3,
			Rules:   []logic.Rule{{Pre: logic.Conjunction{a, b}, Effect: c}},
			Classes: []logic.Class{{Held: []logic.Var{0, 1}, Users: []policy.UserID{0}}},
			Goals:   []logic.Conjunction{{a, c}},
		}
	}
	require.Equal(t, policy.Reachable, verdictOf(t, backward.New(wellFormed(), backward.Options{})))
	for _, c := range []struct {
		message string
		spoil   func(*logic.System)
	}{
		{"goal 0", func(s *logic.System) { slices.Reverse(s.Goals[0]) }},
		{"goal 0", func(s *logic.System) { s.Vars = 2 }},
		{"rule 0", func(s *logic.System) { slices.Reverse(s.Rules[0].Pre) }},
		{"rule 0", func(s *logic.System) { s.Rules[0].Admin = logic.Conjunction{-1} }},
		{"the variable of its effect", func(s *logic.System) { s.Rules[0].Effect = b.Not() }},
		{"class 0", func(s *logic.System) { slices.Reverse(s.Classes[0].Held) }},
		{"class 0", func(s *logic.System) { s.Classes[0].Users = nil }},
	} {
		s := wellFormed()
		c.spoil(s)
		_, err := backward.New(s, backward.Options{}).Solve(t.Context())
		require.ErrorContains(t, err, c.message)
	}
}

// mistaken gives one answer to every check of the initial state.
type mistaken struct {
	solver.Solver
	match []logic.ClassID
}

func (m mistaken) Initial(context.Context, logic.Cube, []logic.Class) ([]logic.ClassID, error) {
	return m.match, nil
}

func TestASolversFalseMatchIsAnError(t *testing.T) {
	p := parse(t, clinic)
	model := translate.Compile(p, p.Properties[0])
	for _, match := range [][]logic.ClassID{{}, {0}, {-1}, {99}, {0, 0}} {
		_, err := backward.New(&model.System, backward.Options{Solver: mistaken{solver.Embedded(), match}}).Solve(t.Context())
		require.ErrorContains(t, err, "do not satisfy")
	}
}

func TestAMoveOutsideThePolicyIsAnError(t *testing.T) {
	p := parse(t, clinic)
	model := translate.Compile(p, p.Properties[0])
	for _, move := range []logic.Move{{Rule: 1}, {Rule: -2}, {User: 2}, {User: -1}} {
		_, err := model.Trace(t.Context(), []logic.Move{move})
		require.ErrorContains(t, err, "move 1")
	}
}
