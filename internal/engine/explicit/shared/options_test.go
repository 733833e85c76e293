package shared

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestParseReductions(t *testing.T) {
	for list, want := range map[string]reduction{
		"":                          defaultReductions,
		"all":                       defaultReductions,
		"none":                      0,
		"slicing":                   slicing,
		"Hierarchy , dead-roles":    hierarchy | deadRoles,
		"-slicing,-equivalence":     defaultReductions &^ (slicing | equivalence),
		"all,-subsumed-users":       defaultReductions &^ subsumedUsers,
		"-static-users,spare-users": everyReduction &^ staticUsers,
		"none,dynamic-users":        dynamicUsers,
		"delayed-revocation":        delayedRevocation,
	} {
		got, err := ParseReductions(list)
		require.NoError(t, err, list)
		require.Equal(t, only(want), got, list)
	}
}

func TestParseReductionsRefuses(t *testing.T) {
	for list, want := range map[string]string{
		"slice":                    `no reduction called "slice": choose from slicing, dead-roles`,
		"-slice":                   `no reduction called "slice"`,
		"slicing,":                 `no reduction called ""`,
		"static-users,spare-users": "are alternatives",
		"all,spare-users":          "add -static-users",
	} {
		_, err := ParseReductions(list)
		require.ErrorContains(t, err, want, list)
	}
}

func TestParseStrategy(t *testing.T) {
	for _, choice := range ListStrategies() {
		strategy, err := ParseStrategy(choice.Name)
		require.NoError(t, err)
		require.Equal(t, choice.Name, ListStrategies()[strategy].Name)
		require.Equal(t, choice.Default, strategy == Options{}.Strategy)
	}
	strategy, err := ParseStrategy("")
	require.NoError(t, err)
	require.Equal(t, fullLock, strategy)
	_, err = ParseStrategy("fast")
	require.ErrorContains(t, err, `no strategy called "fast": choose from full-lock, partial-lock, no-lock, shared`)
}
