package translate_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// wander takes random steps of the flat system until somebody satisfies the goal.
func wander(source *generate.Source, m *translate.Model) ([]logic.Move, bool) {
	var users []policy.UserID
	var states []system.LitSet
	for i := range m.Classes {
		for nth := range min(m.Classes[i].Size(), 3) {
			users, states = append(users, m.Classes[i].User(nth)), append(states, system.Start(&m.System, &m.Classes[i]))
		}
	}
	met := func(c logic.Conjunction) bool {
		return slices.ContainsFunc(states, func(s system.LitSet) bool { return s.HasAll(c) })
	}
	var moves []logic.Move
	for range 3000 {
		if slices.ContainsFunc(m.Goals, met) {
			return moves, true
		}
		if len(m.Rules) == 0 || len(users) == 0 {
			break
		}
		rule, u := &m.Rules[source.IntN(len(m.Rules))], source.IntN(len(users))
		if states[u].HasAll(rule.Pre) && met(rule.Admin) {
			system.Set(states[u], rule.Effect)
			moves = append(moves, logic.Move{Rule: rule.Origin, User: users[u]})
		}
	}
	return nil, false
}

// isRunByAnyRules reports whether the trace replays once each step is given a rule that allows it.
func isRunByAnyRules(m *translate.Model, trace *policy.Trace) bool {
	p, anywhere := m.Policy, m.Property
	anywhere.Kind, anywhere.Condition = policy.Never, policy.True()
	for i := range trace.Steps {
		step, start := &trace.Steps[i], *trace
		start.Steps = trace.Steps[:i+1]
		effect := translate.EffectOf(&p.Rules[step.Rule])
		for id := range p.Rules {
			if translate.EffectOf(&p.Rules[id]) == effect && p.Replay(anywhere, &start) != nil {
				step.Rule = policy.RuleID(id)
			}
		}
	}
	return p.Replay(m.Property, trace) == nil
}

func TestNoStepOfATraceCanBeLeftOut(t *testing.T) {
	shortened := 0
	for _, shape := range generate.Shapes() {
		for seed := range uint64(400) {
			source := generate.NewSource(shape, seed)
			p := source.Policy()
			m := translate.Compile(p, p.Properties[0])
			moves, reached := wander(source, m)
			if !reached {
				continue
			}
			trace, err := m.Trace(t.Context(), moves)
			require.NoError(t, err, "shape %v, seed %d", shape, seed)
			if len(trace.Steps) < len(moves) {
				shortened++
			}
			for i := range trace.Steps {
				less := *trace
				less.Steps = slices.Delete(slices.Clone(trace.Steps), i, i+1)
				require.False(t, isRunByAnyRules(m, &less), "shape %v, seed %d: step %d is not needed", shape, seed, i+1)
			}
		}
	}
	require.Greater(t, shortened, 500)
}

func TestMovesThatAreNoRunFailTheSelfCheck(t *testing.T) {
	p := &policy.Policy{
		Roles: []string{"a", "b"},
		Users: []policy.User{{Name: "u"}},
		Rules: []policy.Rule{{Target: 1, Pre: policy.Member(0)}, {Target: 1, Admin: policy.Member(0)}},
	}
	m := translate.Compile(p, policy.Property{Condition: policy.Member(1)})
	for _, moves := range [][]logic.Move{nil, {{Rule: 0}}, {{Rule: 1}}} {
		_, err := m.Trace(t.Context(), moves)
		var fault *evidence.SelfCheckError
		require.ErrorAs(t, err, &fault)
	}
}
