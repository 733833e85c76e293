package separate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
)

func incrementals() map[string]engine.Incremental {
	return map[string]engine.Incremental{"incfwd1": IncFwd1(), "incfwd2": IncFwd2(), "lazyinc": LazyInc(), "incback": IncBack()}
}

var (
	separateShapes = []generate.Shape{generate.Separate, generate.Irrevocable}
	otherShapes    = []generate.Shape{generate.Shared, generate.Crowd, generate.Rich, generate.Tangled}
)

func requireBothVerdicts(t *testing.T, tally enginetest.Tally) {
	t.Helper()
	t.Log(tally)
	require.Greater(t, tally[policy.Reachable], 50)
	require.Greater(t, tally[policy.Unreachable], 50)
}

func TestAgreesWithExhaustiveSearch(t *testing.T) {
	for name, e := range map[string]engine.Engine{"forward": Forward(), "backward-graph": BackwardGraph()} {
		t.Run(name, func(t *testing.T) {
			requireBothVerdicts(t, enginetest.Suite{Shapes: separateShapes, Seeds: 600}.Agrees(t, e))
			requireBothVerdicts(t, enginetest.Suite{Shapes: otherShapes, Seeds: 100, Partial: true}.Agrees(t, e))
		})
	}
}

func TestAgreesAtEveryStep(t *testing.T) {
	for name, e := range incrementals() {
		t.Run(name, func(t *testing.T) {
			requireBothVerdicts(t, enginetest.Suite{Shapes: separateShapes, Seeds: 6, Steps: 100}.AgreesAtEveryStep(t, e))
			requireBothVerdicts(t, enginetest.Suite{Shapes: otherShapes, Seeds: 8, Steps: 25, Partial: true}.AgreesAtEveryStep(t, e))
		})
	}
}
