package auto_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/auto"
	"github.com/rolereach/rolereach/internal/enginetest"
	"github.com/rolereach/rolereach/policy"
)

func TestAutoAgreesWithExhaustiveSearch(t *testing.T) {
	enginetest.Suite{Seeds: 1000}.Agrees(t, auto.Engine{Jobs: 2})
}

func TestEachMethodAgreesWithExhaustiveSearch(t *testing.T) {
	for _, m := range auto.Methods() {
		t.Run(string(m.Name), func(t *testing.T) {
			t.Parallel()
			tally := enginetest.Suite{Seeds: 500, Partial: m.Name != "pdr" && m.Name != "guided"}.Agrees(t, m)
			t.Log(tally)
			require.Greater(t, tally[policy.Unreachable], 1000)
		})
	}
}
