package analysis_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/policy"
)

// identity is the translation of a policy into itself, which confirms every run unless it has an objection.
type identity struct {
	frontend.Translation
	objection error
}

func (i identity) Confirm(*policy.Policy, policy.Property, *policy.Trace) error { return i.objection }

// Attribute policies have no permissions, newcomers or changing administrators, but another translation may.
func TestAnyTranslationIsDecidedExactlyThroughItsChanges(t *testing.T) {
	for _, shape := range slices.Concat(generate.Shapes(), generate.HardShapes()) {
		for seed := range uint64(20) {
			source := generate.NewSource(shape, seed)
			p := source.Policy()
			options := analysis.Options{Jobs: 1}.For(&frontend.Document{Policy: p, Translation: identity{}})
			session, err := analysis.NewSession(p, options)
			require.NoError(t, err)
			for step := range 5 {
				now := session.Policy()
				followed, err := session.Check(t.Context())
				require.NoError(t, err, "%v %d, step %d", shape, seed, step)
				afresh, err := analysis.Check(t.Context(), now, options)
				require.NoError(t, err, "%v %d, step %d", shape, seed, step)
				for i, property := range now.Properties {
					want, err := exhaustive.Search(t.Context(), now, property)
					require.NoError(t, err)
					for _, r := range []analysis.Result{followed[i], afresh[i]} {
						require.Equal(t, want.Verdict, r.Verdict, "%v %d, step %d", shape, seed, step)
						require.True(t, r.Checked)
						if r.Verdict == policy.Unreachable {
							require.NoError(t, certificate.CheckProof(t.Context(), now, property, r.Proof))
						}
					}
				}
				_, err = session.Apply(new(source.Change(now)))
				require.NoError(t, err)
			}
			require.NoError(t, session.Close())
		}
	}
}

func TestAnInstanceOutlastsTheFoldingOfConstants(t *testing.T) {
	instances := 0
	for seed := range uint64(600) {
		p := generate.Small(generate.Panels, seed)
		dead := policy.RoleID(len(p.Roles))
		p.Roles = append(p.Roles, "dead")
		p.Rules[0].Pre, p.Rules[1].Admin = policy.Or(p.Rules[0].Pre, policy.Member(dead)), policy.Or(p.Rules[1].Admin, policy.Member(dead))
		p.Rules = append(p.Rules, policy.Rule{Target: dead - 1, Pre: policy.Member(dead)})
		r, err := analysis.Decide(t.Context(), p, p.Properties[0], analysis.Options{Engine: "sat", Prove: true}.For(&frontend.Document{Policy: p, Translation: identity{}}))
		require.NoError(t, err, "seed %d", seed)
		if r.Proof != nil && r.Proof.Instance != nil {
			instances++
			require.NoError(t, certificate.CheckProof(t.Context(), p, p.Properties[0], r.Proof))
		}
	}
	require.Greater(t, instances, 50)
}

func TestNoRunIsGivenThatTheTranslationDoesNotConfirm(t *testing.T) {
	p, objection := &policy.Policy{Users: []policy.User{{Name: "u"}}, Properties: make([]policy.Property, 1)}, errors.New("no such run")
	options := analysis.Options{}.For(&frontend.Document{Policy: p, Translation: identity{objection: objection}})
	_, err := analysis.Check(t.Context(), p, options)
	require.ErrorIs(t, err, objection)
	_, err = analysis.Shorten(t.Context(), p, analysis.Result{Property: p.Properties[0], Trace: &policy.Trace{}}, options)
	require.ErrorIs(t, err, objection)
	session, err := analysis.NewSession(p, options)
	require.NoError(t, err)
	_, err = session.Check(t.Context())
	require.ErrorIs(t, err, objection)
	require.NoError(t, session.Close())
}
