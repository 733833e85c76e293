package postgres

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/report"
	"github.com/rolereach/rolereach/policy"
)

func framed(statements string) string {
	return "-- " + openingComment + "\n" + statements + "\n-- " + closingComment + "\n"
}

func policyText(t testing.TB, c *Cluster) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, c.WritePolicy(&text, PolicyOptions{}))
	return text.String()
}

func importDump(t testing.TB, version Version, dump string) string {
	t.Helper()
	c, _, err := ReadDump("dump", strings.NewReader(dump), DumpOptions{Version: version})
	require.NoError(t, err)
	return policyText(t, c)
}

func parse(t testing.TB, text string) *policy.Policy {
	t.Helper()
	document, err := syntax.Parse("imported", text, "")
	require.NoError(t, err)
	return document.Policy
}

func about(p *policy.Policy, user string, property policy.Property) policy.Property {
	id := slices.IndexFunc(p.Users, func(u policy.User) bool { return u.Name == user })
	property.Subject = policy.Subject{Scope: policy.OneUser, User: policy.UserID(id)}
	return property
}

func goal(p *policy.Policy, role string) policy.Property {
	return policy.Property{Name: role, Condition: policy.Member(policy.RoleID(slices.Index(p.Roles, role)))}
}

// ask returns the run that reaches a goal, with its SQL, or nil when there is none.
func ask(t testing.TB, p *policy.Policy, property policy.Property) *frontend.Run {
	t.Helper()
	result, err := analysis.Decide(t.Context(), p, property, analysis.Options{Jobs: 1})
	require.NoError(t, err)
	require.NotEqual(t, policy.Unknown, result.Verdict)
	require.True(t, isImported(p))
	return report.NewResult(&result, sqlWording{frontend.Roles{}}).Run
}

func statementsOf(run *frontend.Run) (statements []string) {
	if run == nil {
		return nil
	}
	for _, step := range run.Steps {
		statements = append(statements, step.Statements...)
	}
	return append(statements, run.Closing...)
}
