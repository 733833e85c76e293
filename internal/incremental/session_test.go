package incremental_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/auto"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/enginetest"
	"github.com/rolereach/rolereach/internal/incremental"
	"github.com/rolereach/rolereach/internal/policytest"
	"github.com/rolereach/rolereach/internal/system"
)

var oneCore = incremental.Engine{Engine: auto.Engine{Jobs: 1}}

func TestSessionsAgreeWithExhaustiveSearchAtEveryStep(t *testing.T) {
	reused := map[engine.ReuseKind]int{}
	enginetest.Suite{
		Shapes: slices.Concat(policytest.Shapes(), policytest.HardShapes()), Seeds: 25, Steps: 50,
		Inspect: func(_ *testing.T, _ *system.Model, result engine.Result) { reused[result.Reuse.Kind]++ },
	}.AgreesAtEveryStep(t, oneCore)
	t.Log(reused)
	for _, kind := range []engine.ReuseKind{engine.RunReplays, engine.RunRepaired, engine.ProofHolds, engine.Resumed} {
		require.Greater(t, reused[kind], 20, kind.String())
	}
}
