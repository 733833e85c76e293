package brab_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/engine/brab"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// With no reduction and a table that excludes nothing, every lemma is a guess.
func TestAgreesWithExhaustiveSearchUnaided(t *testing.T) {
	suite := enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 150, Partial: true}
	tally := suite.Agrees(t, enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		anything := logic.System{Vars: s.Vars, Classes: []logic.Class{{}}}
		for l := range logic.Lit(s.Lits()) {
			anything.Rules = append(anything.Rules, logic.Rule{Effect: l})
		}
		pairs, err := invariant.NewMutexes(meter, &anything)
		require.NoError(t, err)
		return brab.Solve(meter, s, pairs)
	}))
	require.Less(t, tally[policy.Unknown], 10)
}
