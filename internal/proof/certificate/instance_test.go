package certificate_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/irrevocable"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// instanceProof is the SAT encoding's, or nil if it has none.
func instanceProof(t *testing.T, p *policy.Policy) *evidence.Proof {
	t.Helper()
	result, err := enginetest.Solving(irrevocable.Search).Decide(t.Context(), translate.Compile(p, p.Properties[0]))
	require.NoError(t, err)
	if result.Prove == nil {
		return nil
	}
	proof, err := result.Prove(t.Context())
	require.NoError(t, err)
	if proof.Instance == nil {
		return nil
	}
	return proof
}

// spoil changes a panel in a way that may bring its goal within reach.
func spoil(s *generate.Source, p *policy.Policy) {
	role := func() policy.RoleID { return policy.RoleID(s.IntN(len(p.Roles))) }
	user, rule := &p.Users[s.IntN(len(p.Users))], &p.Rules[s.IntN(len(p.Rules))]
	[]func(){
		func() { p.Users = append(p.Users, policy.User{Name: "extra", Roles: user.Roles}) },
		func() { p.Users = append(p.Users, policy.User{Name: "extra", Roles: []policy.RoleID{role()}}) },
		func() { user.Roles = append(slices.Clone(user.Roles), role()) },
		func() { user.Roles, user.Trusted = user.Roles[:min(1, len(user.Roles))], false },
		func() { p.Rules = append(p.Rules, policy.Rule{Action: policy.Revoke, Target: role()}) },
		func() { rule.Admin = policy.Member(role()) },
		func() { rule.Pre = policy.And(rule.Pre.Args[min(1, len(rule.Pre.Args)):]...) },
		func() { p.Exclusive, p.Hierarchy = nil, []policy.Seniority{{Senior: 1, Junior: 2 + role()%4}} },
		func() { p.Properties[0].Subject = policy.Subject{Scope: policy.Anyone} },
	}[s.IntN(9)]()
}

// tamper changes an instance as a forger might, to make up for a change to the policy.
func tamper(s *generate.Source, p *policy.Policy, in *evidence.Instance) {
	if len(in.Groups) == 0 || len(in.Invariant) == 0 {
		return
	}
	g, c := &in.Groups[s.IntN(len(in.Groups))], s.IntN(len(in.Invariant))
	[]func(){
		func() { g.Size++ },
		func() { g.Roles = p.Users[s.IntN(len(p.Users))].Roles },
		func() { g.Trusted = !g.Trusted },
		func() { g.Subject = !g.Subject },
		func() { slices.Reverse(g.Order) },
		func() {
			g.Order = append(g.Order, evidence.Fact{Role: policy.RoleID(s.IntN(len(p.Roles))), Negated: true})
		},
		func() { in.Invariant = slices.Delete(in.Invariant, c, c+1) },
		func() { in.Invariant[c] = in.Invariant[c][min(1, len(in.Invariant[c])):] },
		func() { in.Invariant[c] = append(in.Invariant[c], evidence.GroundFact{Member: 5}) },
		func() { in.Administrators = in.Administrators[min(1, len(in.Administrators)):] },
		func() { in.Witnesses = in.Witnesses[min(1, len(in.Witnesses)):] },
	}[s.IntN(11)]()
}

func instanceTrials(t *testing.T, seeds uint64, try func(label string, p *policy.Policy, proof *evidence.Proof)) {
	t.Helper()
	for seed := range seeds {
		s := generate.NewSource(generate.Panels, seed)
		p := s.Policy()
		proof := instanceProof(t, p)
		if proof == nil {
			continue
		}
		if seed%4 != 0 {
			spoil(s, p)
		}
		for range seed % 3 {
			tamper(s, p, proof.Instance)
		}
		try(fmt.Sprint("seed ", seed), p, proof)
	}
}

func TestAcceptedInstancesAreTrue(t *testing.T) {
	tally := map[certificate.Obligation]int{}
	instanceTrials(t, 12_000, func(label string, p *policy.Policy, proof *evidence.Proof) {
		outcome := failed(t, p, proof)
		if tally[outcome]++; outcome == "" {
			require.False(t, reaches(t, p), label)
		}
	})
	for _, outcome := range []certificate.Obligation{"", certificate.WellFormed, certificate.Start, certificate.Step, certificate.Goal, certificate.Eligible, certificate.Members} {
		require.Greater(t, tally[outcome], 5, "outcome %q", outcome)
	}
}

func TestSolversAgreeOnInstances(t *testing.T) {
	var b batch
	instanceTrials(t, 240, func(label string, p *policy.Policy, proof *evidence.Proof) {
		b.add(t, label, p, saved(t, p, proofClaim(p, proof)))
	})
	b.requireBothOutcomes(t)
	b.agrees(t)
}

func TestAMonitorNeverKeepsAnInstanceThatFails(t *testing.T) {
	kept := map[bool]int{}
	for seed := range uint64(1500) {
		s := generate.NewSource(generate.Panels, seed)
		p := s.Policy()
		m, proof := monitor(p), instanceProof(t, p)
		if proof == nil {
			continue
		}
		require.NoError(t, m.Check(t.Context(), proof))
		m.apply(t, s.Change(p))
		stands := m.Standing(t.Context()) != nil
		if kept[stands]++; stands {
			require.Empty(t, failed(t, m.editor.Snapshot(), proof), "seed %d", seed)
		}
	}
	require.Greater(t, min(kept[true], kept[false]), 50)
}

func TestVersion2AlwaysOpens(t *testing.T) {
	source, stored := testdata(t, "panel.policy"), testdata(t, "panel.v2.json")
	require.True(t, verify(t, parse(t, source), read(t, stored)).Proved())
	require.Equal(t, stored, text(t, read(t, stored)))
	for added, want := range map[string]string{
		"user cy: Staff":          "the instance leaves out",
		"newcomers: Staff":        "the instance leaves out",
		"can_revoke(Boss, Buyer)": "can_revoke(Boss, Buyer) (line 18), applied to member ",
	} {
		require.ErrorContains(t, verify(t, parse(t, source+added), read(t, stored))[0].Rejection, want)
	}
	require.True(t, verify(t, parse(t, source+"newcomers: Supplier"), read(t, stored)).Proved())
	_, err := certificate.Read("c.json", strings.NewReader(replaced(t, stored, `"0 holds`, `"x holds`)))
	require.ErrorContains(t, err, "is not a fact about a member")
}

func TestAnInstanceCopiesNoDeadRule(t *testing.T) {
	source, cubes := testdata(t, "panel.policy")+"roles Dead0\ncan_assign(Boss, Dead50, Closed)\n", `[["holds Dead0"]]`
	for i := 1; i <= 50; i++ {
		source += fmt.Sprintf("roles Dead%d\ncan_assign(Boss, Dead%d, Dead%[1]d)\n", i, i-1)
		cubes += fmt.Sprintf(`, [["holds Dead%d"]]`, i)
	}
	p, c := parse(t, source), read(t, replaced(t, testdata(t, "panel.v2.json"), `"invariant": []`, `"invariant": [`+cubes+`]`))
	var b batch
	b.add(t, "dead roles", p, c)
	require.True(t, b.cases[0].proved)
	require.Contains(t, b.script.String(), "Buyer of member 0")
	require.NotRegexp(t, `Dead\d+ of member`, b.script.String())
	b.agrees(t)
}
