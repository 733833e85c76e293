package guided_test

import (
	"testing"

	"github.com/rolereach/rolereach/internal/enginetest"
	"github.com/rolereach/rolereach/internal/guided"
	"github.com/rolereach/rolereach/internal/policytest"
)

func TestAgreesWithExhaustiveSearchUnaided(t *testing.T) {
	enginetest.Suite{Shapes: policytest.AllShapes(), Seeds: 150}.Agrees(t, enginetest.Solving(guided.Search))
}
