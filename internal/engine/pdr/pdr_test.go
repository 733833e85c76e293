package pdr_test

import (
	"testing"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/pdr"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/logic"
)

// With no reduction and no table of pairs, every lemma is the search's own.
func TestAgreesWithExhaustiveSearchUnaided(t *testing.T) {
	enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 150}.Agrees(t, enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		return pdr.New(s, nil).Run(meter)
	}))
}
