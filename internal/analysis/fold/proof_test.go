package fold_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis/fold"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

func TestAProofStatesOnlyTheConstantsThatItRestsOn(t *testing.T) {
	const absent, wanted, alsoWanted, needed policy.RoleID = 0, 1, 2, 3
	p := &policy.Policy{
		Roles: []string{"Absent", "Wanted", "AlsoWanted", "Needed"}, Users: []policy.User{{Name: "u"}},
		Rules: []policy.Rule{{Pre: policy.Member(needed), Target: wanted}},
	}
	property := policy.Property{Condition: policy.And(policy.Not(policy.Member(absent)), policy.Member(wanted), policy.Member(alsoWanted))}
	proof := fold.Find(p).Complete(&evidence.Proof{}, property)
	require.Equal(t, evidence.Invariant{{{{Role: wanted}}}, {{{Role: needed}}}}, proof.Invariant)
	require.NoError(t, certificate.CheckProof(t.Context(), p, property, proof))
}
