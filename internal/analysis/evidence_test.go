package analysis

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis/fold"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

func TestAFalseProofOfAFoldedPolicyFailsTheSelfCheck(t *testing.T) {
	p := &policy.Policy{Roles: []string{"A"}, Users: []policy.User{{Name: "u"}}, Rules: []policy.Rule{{Target: 0}}}
	property, claimed := policy.Property{Condition: policy.Member(0)}, Result{Verdict: policy.Unreachable, Proof: &evidence.Proof{}}
	_, err := new(translated).lift(t.Context(), fold.Find(p), p, property, claimed, certificate.NewMonitor(p, property))
	require.ErrorAs(t, err, new(*evidence.SelfCheckError))
	require.ErrorContains(t, err, "fails the goal obligation")
}
