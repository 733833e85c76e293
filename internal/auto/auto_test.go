package auto_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/auto"
	"github.com/rolereach/rolereach/internal/enginetest"
	"github.com/rolereach/rolereach/internal/policytest"
	"github.com/rolereach/rolereach/policy"
)

func everyShape() []policytest.Shape {
	return slices.Concat(policytest.Shapes(), policytest.HardShapes())
}

func TestAutoAgreesWithExhaustiveSearch(t *testing.T) {
	enginetest.Suite{Shapes: everyShape(), Seeds: 500}.Agrees(t, auto.Engine{Jobs: 2})
}

func TestEachMethodAgreesWithExhaustiveSearch(t *testing.T) {
	for _, m := range auto.Methods() {
		t.Run(string(m.Name), func(t *testing.T) {
			t.Parallel()
			complete := m.Name == "pdr" || m.Name == "guided"
			tally := enginetest.Suite{Shapes: everyShape(), Seeds: 150, Partial: !complete}.Agrees(t, m)
			require.Greater(t, tally[policy.Unreachable], 500)
		})
	}
}
