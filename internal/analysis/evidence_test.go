package analysis

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis/fold"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

func TestAFalseProofOfAFoldedPolicyFailsTheSelfCheck(t *testing.T) {
	p := &policy.Policy{Roles: []string{"A"}, Users: []policy.User{{Name: "u"}}, Rules: []policy.Rule{{Target: 0}}}
	property, claimed := policy.Property{Condition: policy.Member(0)}, Result{Verdict: policy.Unreachable, Proof: &evidence.Proof{}}
	_, err := new(translated).lift(t.Context(), fold.Find(p), p, property, claimed, certificate.NewMonitor(p, property))
	require.ErrorAs(t, err, new(*evidence.SelfCheckError))
	require.ErrorContains(t, err, "fails the goal obligation")
}

// liar claims that every goal is unreachable, by the given proof.
type liar struct{ proof *evidence.Proof }

func (l liar) Decide(context.Context) (engine.Result, error) {
	return engine.Result{Verdict: policy.Unreachable, Prove: func(context.Context) (*evidence.Proof, error) { return l.proof, nil }}, nil
}

func (liar) Changed(logic.Delta) {}

func (liar) Close() error { return nil }

func TestAProofThatAChangeHasBrokenFailsTheSelfCheck(t *testing.T) {
	p := &policy.Policy{Roles: []string{"A"}, Users: []policy.User{{Name: "u"}}, Properties: []policy.Property{{Condition: policy.Member(0)}}}
	for _, unchecked := range []bool{false, true} {
		s, err := NewSession(p, Options{Unchecked: unchecked, Prove: unchecked})
		require.NoError(t, err)
		results, err := s.Check(t.Context())
		require.NoError(t, err)
		require.True(t, results[0].Checked)

		s.questions[0].search = liar{results[0].Proof}
		_, err = s.Apply(&policy.Change{Edit: policy.AddRule, Rule: policy.Rule{Target: 0}})
		require.NoError(t, err)
		_, err = s.Check(t.Context())
		require.ErrorAs(t, err, new(*evidence.SelfCheckError))
		require.ErrorContains(t, err, "fails the step obligation")
	}
}
