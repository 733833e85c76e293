package enginetest

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/policy"
)

// Reaching names each user and kind of newcomer whom the property concerns and who can reach its goal, by one exhaustive search for each.
func Reaching(t testing.TB, p *policy.Policy, property policy.Property) []string {
	t.Helper()
	p = p.For(property)
	reaches := func(subject policy.Subject) bool {
		result, err := exhaustive.Search(t.Context(), p, policy.Property{Subject: subject, Alone: property.Alone, Condition: property.Goal()})
		require.NoError(t, err)
		return result.Verdict == policy.Reachable
	}
	var users []policy.UserID
	for u := range policy.UserID(len(p.Users)) {
		if property.Concerns(u) && reaches(policy.Subject{Scope: policy.OneUser, User: u}) {
			users = append(users, u)
		}
	}
	var kinds []policy.NewcomerID
	for kind := range policy.NewcomerID(len(p.Newcomers)) {
		if property.ConcernsNewcomers(kind) && reaches(policy.Subject{Scope: policy.OneNewcomer, Newcomer: kind}) {
			kinds = append(kinds, kind)
		}
	}
	return Names(p, users, kinds)
}

// Names is how [Reaching] names people.
func Names(p *policy.Policy, users []policy.UserID, kinds []policy.NewcomerID) (names []string) {
	for _, u := range users {
		names = append(names, p.Users[u].Name)
	}
	for _, kind := range kinds {
		names = append(names, fmt.Sprint("newcomer", kind))
	}
	return names
}

// Document is a valid policy as the analyses take it.
func Document(t testing.TB, p *policy.Policy) *frontend.Document {
	t.Helper()
	doc, err := syntax.FromPolicy(p)
	require.NoError(t, err)
	return doc
}
