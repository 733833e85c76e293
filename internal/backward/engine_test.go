package backward

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/certificate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/enginetest"
	"github.com/rolereach/rolereach/internal/logic"
	"github.com/rolereach/rolereach/internal/policytest"
	"github.com/rolereach/rolereach/internal/solver"
	"github.com/rolereach/rolereach/internal/system"
	"github.com/rolereach/rolereach/internal/testenv"
	"github.com/rolereach/rolereach/policy"
)

// shared lends one solver to many searches, and counts its answers.
type shared struct {
	solver.Solver
	covered, initial map[bool]int
}

func (s *shared) Covered(ctx context.Context, c logic.Cube, by []logic.Cube) (bool, error) {
	answer, err := s.Solver.Covered(ctx, c, by)
	s.covered[answer]++
	return answer, err
}

func (s *shared) Initial(ctx context.Context, c logic.Cube, classes []system.Class) ([]system.ClassID, error) {
	seats, err := s.Solver.Initial(ctx, c, classes)
	s.initial[seats != nil]++
	return seats, err
}

func (*shared) Close() error { return nil }

func (s *shared) engine(plain bool) symbolic {
	return symbolic{newSolver: func() solver.Solver { return s }, plain: plain}
}

func share(t testing.TB, name string) *shared {
	t.Helper()
	if name != "embedded" {
		testenv.Program(t, name)
	}
	newSolver, err := solver.Find(name)
	require.NoError(t, err)
	s := &shared{newSolver(), map[bool]int{}, map[bool]int{}}
	t.Cleanup(func() { require.NoError(t, s.Solver.Close()) })
	return s
}

func eachSolver(t *testing.T, test func(t *testing.T, s *shared)) {
	for _, name := range []string{"embedded", "z3", "cvc5"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, share(t, name))
		})
	}
}

func tuned(t testing.TB) symbolic { return share(t, "embedded").engine(false) }

func checkProof(t *testing.T, m *system.Model, result engine.Result) {
	t.Helper()
	if result.Verdict != policy.Unreachable {
		return
	}
	proof, err := result.Prove(t.Context())
	require.NoError(t, err)
	if err := certificate.CheckProof(t.Context(), m.Policy, m.Property, proof); err != nil {
		t.Fatalf("%v\n%s", err, policytest.Describe(m.Policy))
	}
}

func TestAgreesWithExhaustiveSearch(t *testing.T) {
	eachSolver(t, func(t *testing.T, s *shared) {
		tally := enginetest.Suite{Seeds: 350, Inspect: checkProof}.Agrees(t, s.engine(false))
		require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), 600)
		t.Log(s.covered, s.initial)
		require.Len(t, s.covered, 2, "the solver must give both answers to the fix-point check")
		require.Len(t, s.initial, 2, "the solver must give both answers about the initial state")
	})
}

func TestPlainProcedureAgreesWithExhaustiveSearch(t *testing.T) {
	eachSolver(t, func(t *testing.T, s *shared) {
		shapes := []policytest.Shape{policytest.Separate, policytest.Shared, policytest.Crowd}
		enginetest.Suite{Shapes: shapes, Seeds: 8, Inspect: checkProof}.Agrees(t, s.engine(true))
		t.Log(s.covered, s.initial)
		require.Greater(t, min(s.covered[true], s.covered[false], s.initial[false]), 30)
	})
}

func TestSessionAgreesAtEveryStep(t *testing.T) {
	enginetest.Suite{Seeds: 40, Steps: 60, Inspect: checkProof}.AgreesAtEveryStep(t, tuned(t))
}
