package solver

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

const vars = 3

func randomCube(random *rand.Rand) logic.Cube {
	c := make(logic.Cube, 1+random.IntN(3))
	for i := range c {
		for v := range logic.Var(vars) {
			if sign := random.IntN(4); sign < 2 {
				c[i] = append(c[i], v.Pos()|logic.Lit(sign))
			}
		}
	}
	return c
}

// coveredInEveryState tries each way of settling all the variables of c's users.
func coveredInEveryState(c logic.Cube, by []logic.Cube) bool {
	for bits := range 1 << (vars * len(c)) {
		state := make(logic.Cube, len(c))
		for i := range vars * len(c) {
			state[i/vars] = append(state[i/vars], logic.Var(i%vars).Pos()|logic.Lit(bits>>i&1))
		}
		if c.Subsumes(state) && !slices.ContainsFunc(by, func(b logic.Cube) bool { return b.Subsumes(state) }) {
			return false
		}
	}
	return true
}

func TestSolversAgreeWithBruteForce(t *testing.T) {
	classes := []logic.Class{
		{Held: []logic.Var{0}, Users: []policy.UserID{0}},
		{Held: []logic.Var{1, 2}, Users: []policy.UserID{1, 2}},
		{FirstNewcomer: 3, NewcomerStride: 1},
	}
	for name, rounds := range map[string]int{"embedded": 1000, "z3": 100, "cvc5": 100} {
		t.Run(name, func(t *testing.T) {
			if name != "embedded" {
				testenv.Program(t, name)
			}
			newSolver, err := Find(name)
			require.NoError(t, err)
			s, random, tally := newSolver(), rand.New(rand.NewPCG(3, 0)), map[[2]bool]int{}
			defer s.Close()
			for i := range rounds {
				c, by := randomCube(random), []logic.Cube{randomCube(random), randomCube(random), randomCube(random)}
				core, err := s.Covered(t.Context(), c, by)
				require.NoError(t, err)
				covered := core != nil
				var needed []logic.Cube
				for _, at := range core {
					needed = append(needed, by[at])
				}
				require.Equal(t, covered, coveredInEveryState(c, needed), "%v by the core %v", c, needed)
				require.Equal(t, coveredInEveryState(c, by), covered, "%v by %v", c, by)
				match, err := s.Initial(t.Context(), c, classes[:i%4])
				require.NoError(t, err, "a program must agree with the matching")
				tally[[2]bool{covered, match != nil}]++
			}
			require.Len(t, tally, 4)
		})
	}
}

func TestMissingProgramIsAClearError(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := Find("z3")
	require.ErrorContains(t, err, "cannot use the solver z3; install it")
}
