package export

import (
	"bytes"
	"errors"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

func TestCaDiCaLAgreesWithExhaustiveSearch(t *testing.T) {
	const satisfiable = 10
	cadical, tally := testenv.Program(t, "cadical"), map[policy.Verdict]int{}
	for _, shape := range append(generate.AllShapes(), generate.Panels) {
		for seed := range uint64(120) {
			p := generate.Small(shape, seed)
			var formula bytes.Buffer
			if err := WriteDIMACS(&formula, translate.Compile(p, p.Properties[0])); err != nil {
				require.ErrorContains(t, err, "dimacs cannot keep the meaning")
				require.Zero(t, formula.Len())
				tally[policy.Unknown]++
				continue
			}
			solver := exec.CommandContext(t.Context(), cadical, "-q", "-n")
			solver.Stdin = &formula
			exit, ended := errors.AsType[*exec.ExitError](solver.Run())
			require.True(t, ended)
			require.Contains(t, []int{satisfiable, 2 * satisfiable}, exit.ExitCode())
			want, err := exhaustive.Search(t.Context(), p, p.Properties[0])
			require.NoError(t, err)
			require.Equal(t, want.Verdict == policy.Reachable, exit.ExitCode() == satisfiable, "shape %v, seed %d", shape, seed)
			tally[want.Verdict]++
		}
	}
	require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable], tally[policy.Unknown]), 100)
}
