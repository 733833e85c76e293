package rolereach_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach"
	"github.com/rolereach/rolereach/policy"
)

func TestAllViolatorsOfAChosenPropertyFollowASession(t *testing.T) {
	properties := filepath.Join(t.TempDir(), "properties")
	require.NoError(t, os.WriteFile(properties, []byte(`never "doctors": anyone except cy has Doctor`), 0o600))
	p, err := rolereach.Load("fixtures/clinic.policy", rolereach.ReadOptions{Properties: []string{properties}, Property: []string{"doctors"}})
	require.NoError(t, err)
	options := rolereach.Options{All: true, Shortest: true}
	results, err := rolereach.Check(t.Context(), p, options)
	require.NoError(t, err)
	require.Len(t, results, 1)
	require.Equal(t, []string{"bob"}, results[0].Violators)

	session, err := rolereach.NewSession(p, options)
	require.NoError(t, err)
	defer session.Close()
	_, err = session.Check(t.Context())
	require.NoError(t, err)
	_, err = session.Apply("add can_assign(Manager, Manager, Doctor)")
	require.NoError(t, err)
	results, err = session.Check(t.Context())
	require.NoError(t, err)
	require.Equal(t, []string{"ann", "bob"}, results[0].Violators)
	require.True(t, results[0].Shortest)
	require.Len(t, results[0].Trace, 1)
}

func TestWhoLeavesAPolicyThatWasBuiltAsItIs(t *testing.T) {
	model := &policy.Policy{Roles: []string{"A"}, Users: []policy.User{{Name: "u"}}, Newcomers: []policy.Newcomer{{}}, Rules: []policy.Rule{{}}}
	p, err := rolereach.New(model)
	require.NoError(t, err)
	groups, err := rolereach.Who(t.Context(), p, "A", rolereach.AccessOptions{})
	require.NoError(t, err)
	require.Len(t, groups, 2)
	require.Equal(t, []string{"newcomer"}, groups[1].Users)
	require.Empty(t, model.Properties)

	_, err = rolereach.Who(t.Context(), p, "B", rolereach.AccessOptions{})
	require.ErrorAs(t, err, new(*rolereach.InputError))
	_, err = rolereach.What(t.Context(), p, "v", rolereach.AccessOptions{})
	require.ErrorAs(t, err, new(*rolereach.InputError))
}
