package analysis_test

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
)

func TestOnlyAnEngineThatUsesASolverNeedsItInstalled(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	require.NoError(t, analysis.Options{Engine: "forward", Solver: "z3"}.Validate())
	require.ErrorContains(t, analysis.Options{Engine: "forward", Solver: "z4"}.Validate(), "no solver called")
	require.ErrorIs(t, analysis.Options{Engine: "symbolic", Solver: "z3"}.Validate(), exec.ErrNotFound)
	require.ErrorIs(t, analysis.Options{Solver: "cvc5"}.Validate(), exec.ErrNotFound)
}
