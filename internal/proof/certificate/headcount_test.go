package certificate_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// committee needs holders of two exclusive landmarks to act in turn, and has one candidate for both.
func committee() (*policy.Policy, *evidence.Proof) {
	const candidate, chair, clerk, drafted, passed = 0, 1, 2, 3, 4
	p := &policy.Policy{
		Roles:     []string{"Candidate", "Chair", "Clerk", "Drafted", "Passed"},
		Exclusive: []policy.ExclusivePair{{A: chair, B: clerk}},
		Users:     []policy.User{{Name: "ann", Roles: []policy.RoleID{candidate}}, {Name: "bob"}},
		Rules: []policy.Rule{
			assign(policy.True(), policy.Member(candidate), chair, 1),
			assign(policy.True(), policy.Member(candidate), clerk, 2),
			assign(policy.Member(clerk), policy.True(), drafted, 3),
			assign(policy.Member(chair), policy.Member(drafted), passed, 4),
		},
		Properties: []policy.Property{{Name: "nothing passes", Condition: policy.Member(passed)}},
	}
	return p, &evidence.Proof{
		Invariant: evidence.Invariant{{{holds(chair), holds(clerk)}}},
		Headcount: &evidence.Headcount{
			Landmarks: []evidence.Landmark{
				{Fact: holds(chair), Needed: evidence.Invariant{{{holds(passed)}}}},
				{Fact: holds(clerk), Needed: evidence.Invariant{{{holds(passed)}}, {{holds(drafted)}}}},
			},
			Eligible: []evidence.Conjunction{{holds(candidate)}, {holds(chair)}, {holds(clerk)}},
		},
	}
}

// headcountTrial spoils the committee or its proof in one or two random ways.
func headcountTrial(seed uint64) trial {
	s := generate.NewSource(generate.Shared, seed)
	p, proof := committee()
	w, h := newWorld(p, 0b110), proof.Headcount
	role := func() policy.RoleID { return policy.RoleID(s.IntN(len(p.Roles))) }
	for range 1 + s.IntN(2) {
		landmark := &h.Landmarks[s.IntN(len(h.Landmarks))]
		[]func(){
			func() { p.Rules = append(p.Rules, policy.Rule{Action: policy.Revoke, Target: role()}) },
			func() { p.Rules = append(p.Rules, assign(policy.Member(role()), policy.Member(role()), role(), 0)) },
			func() { p.Rules[s.IntN(4)].Pre = policy.True() },
			func() { p.Rules[s.IntN(4)].Admin = policy.True() },
			func() {
				p.Users = append(p.Users, policy.User{Name: fmt.Sprint("u", len(p.Users)), Roles: []policy.RoleID{role()}})
			},
			func() { p.Newcomers = []policy.Newcomer{{Roles: []policy.RoleID{role()}}} },
			func() { p.Exclusive, proof.Invariant = nil, nil },
			func() { proof.Invariant = w.mutate(s, proof.Invariant) },
			func() { landmark.Needed = w.mutate(s, landmark.Needed) },
			func() { landmark.Fact = w.randomFact(s) },
			func() { landmark.Fact.Kind = evidence.EverHeld },
			func() { h.Landmarks = append(h.Landmarks, *landmark) },
			func() { n := s.IntN(len(h.Eligible)); h.Eligible = slices.Delete(h.Eligible, n, n+1) },
		}[s.IntN(13)]()
	}
	return trial{world: w, proof: proof}
}

func TestAcceptedHeadcountsAreTrue(t *testing.T) {
	p, proof := committee()
	require.Empty(t, failed(t, p, proof))
	tally := map[certificate.Obligation]int{}
	for seed := range uint64(3000) {
		tr := headcountTrial(seed)
		outcome := failed(t, tr.policy, tr.proof)
		if tally[outcome]++; outcome == "" {
			require.False(t, reaches(t, tr.policy), "seed %d", seed)
		}
	}
	for _, outcome := range []certificate.Obligation{"", certificate.Start, certificate.Step, certificate.Goal, certificate.Landmarks, certificate.Eligible, certificate.Count} {
		require.Greater(t, tally[outcome], 10, "outcome %q", outcome)
	}
}
