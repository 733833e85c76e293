package rolereach_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach"
	"github.com/rolereach/rolereach/policy"
)

func parse(t *testing.T, text string) *rolereach.Policy {
	t.Helper()
	p, err := rolereach.Parse("test", strings.NewReader(text), rolereach.ReadOptions{})
	require.NoError(t, err)
	return p
}

func TestBadInputHasAPosition(t *testing.T) {
	_, err := rolereach.Parse("test", strings.NewReader("roles Nurse\nuser ann: Nurce\n"), rolereach.ReadOptions{})
	var bad *rolereach.InputError
	require.ErrorAs(t, err, &bad)
	require.Equal(t, policy.Position{File: "test", Line: 2, Column: 11}, bad.Position)
	require.ErrorContains(t, err, "test:2:11: ")
}

func TestWhatCannotBeCheckedIsAnError(t *testing.T) {
	silent := parse(t, "roles A\nuser u\n")
	_, err := rolereach.Check(t.Context(), silent, rolereach.Options{})
	require.ErrorContains(t, err, "nothing to check")
	_, err = rolereach.NewSession(silent, rolereach.Options{})
	require.ErrorContains(t, err, "nothing to check")
	_, err = rolereach.New(&policy.Policy{Rules: []policy.Rule{{Target: 3}}})
	require.Error(t, err)
}

func TestWarningsAreKept(t *testing.T) {
	warnings := parse(t, "Roles A; Users u; UA <u,B>; CA <A,A,A>; Goal A;").Warnings()
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], "test:1:25: warning:")
}

func TestASessionTakesChangesInBothForms(t *testing.T) {
	p := parse(t, "roles A, T\nuser u: A\nnever \"t\": anyone has T\n")
	session, err := rolereach.NewSession(p, rolereach.Options{})
	require.NoError(t, err)

	_, err = session.Apply("add can_assign(A, Middle, T)")
	require.ErrorAs(t, err, new(*rolereach.InputError))
	changed, err := session.ApplyChange(policy.Change{Rule: policy.Rule{Target: 2}, NewRoles: []string{"Middle"}})
	require.NoError(t, err)
	require.True(t, changed)
	applied, err := session.Apply("add can_assign(A, Middle, T)")
	require.NoError(t, err)
	require.Equal(t, rolereach.Applied{Changed: true}, applied)
	applied, err = session.Apply("add CA <A,Middle,T>")
	require.NoError(t, err)
	require.Equal(t, rolereach.Applied{Warnings: []string{"changes:3: warning: the rule is already present, so nothing changes"}}, applied)

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	results, err := session.Check(ended)
	require.NoError(t, err)
	require.NotEqual(t, policy.Unreachable, results[0].Verdict)
	results, err = session.Check(t.Context())
	require.NoError(t, err)
	require.Equal(t, rolereach.Step{
		Action: "assign", Admin: "u", User: "u", Role: "T", Rule: "can_assign(A, Middle, T)",
		Position: policy.Position{File: "changes", Line: 2, Column: 5},
	}, results[0].Trace[1])
	require.Len(t, session.Model().Rules, 2)
	require.Empty(t, p.Model().Rules)

	require.NoError(t, session.Close())
	_, err = session.Check(t.Context())
	require.ErrorContains(t, err, "closed")
}

func TestAttributePoliciesGiveRequests(t *testing.T) {
	p, err := rolereach.Load("fixtures/campus.abac", rolereach.ReadOptions{})
	require.NoError(t, err)
	results, err := rolereach.Check(t.Context(), p, rolereach.Options{})
	require.NoError(t, err)
	last := results[0].Trace[2]
	last.Rule, last.Position = "", policy.Position{}
	require.Equal(t, rolereach.Step{Action: "add", Admin: "BuildAdmin", Group: "Students", Attribute: "roomAcc", Value: "2.01"}, last)

	session, err := rolereach.NewSession(p, rolereach.Options{})
	require.NoError(t, err)
	defer session.Close()
	_, err = session.Apply("add group Students: roomAcc = {2.01}")
	require.NoError(t, err)
	results, err = session.Check(t.Context())
	require.NoError(t, err)
	require.Equal(t, policy.Unreachable, results[0].Verdict)
}

func TestAProofIsCheckedUnlessThatIsTurnedOff(t *testing.T) {
	for _, text := range []string{"roles A\nuser u\nnever anyone has A", "attribute a: x\nuser u\nnever anyone has x in a"} {
		for _, options := range []rolereach.Options{{}, {Unchecked: true}} {
			results, err := rolereach.Check(t.Context(), parse(t, text), options)
			require.NoError(t, err)
			require.Equal(t, policy.Unreachable, results[0].Verdict)
			require.Equal(t, !options.Unchecked, results[0].Checked, text)
		}
	}
}
