// Package abactest has what the tests of attribute policies share.
package abactest

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/notation"
	"github.com/rolereach/rolereach/internal/frontend/abac/oracle"
	"github.com/rolereach/rolereach/policy"
)

// Parse reads a policy that must be valid.
func Parse(t testing.TB, text string) *abac.Policy {
	t.Helper()
	p, err := notation.Parse("test.abac", text)
	require.NoError(t, err, text)
	return p
}

// Text writes a policy.
func Text(t testing.TB, p *abac.Policy) string {
	t.Helper()
	var b strings.Builder
	require.NoError(t, notation.Write(&b, p))
	return b.String()
}

// Verdicts decides each property by exhaustive search.
func Verdicts(t testing.TB, p *abac.Policy) (verdicts []policy.Verdict) {
	t.Helper()
	for i := range p.Properties {
		verdict, err := oracle.Search(t.Context(), p, &p.Properties[i])
		require.NoError(t, err)
		verdicts = append(verdicts, verdict)
	}
	return verdicts
}
