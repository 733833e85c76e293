package sat

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

type formula [][]Lit

func withVars(n int) *Solver {
	s := New()
	for range n {
		s.NewVar()
	}
	return s
}

func randomLits(random *rand.Rand, vars, size int) []Lit {
	lits := make([]Lit, size)
	for i := range lits {
		lits[i] = Lit(random.IntN(2 * vars))
	}
	return lits
}

func (f formula) assuming(lits []Lit) formula {
	return slices.AppendSeq(slices.Clone(f), slices.Chunk(lits, 1))
}

func (f formula) holds(value func(Lit) bool) bool {
	return !slices.ContainsFunc(f, func(clause []Lit) bool { return !slices.ContainsFunc(clause, value) })
}

func (f formula) bruteForce(vars int) Status {
	for bits := range 1 << vars {
		if f.holds(func(l Lit) bool { return (bits>>l.Var()&1 != 0) != l.IsNeg() }) {
			return Sat
		}
	}
	return Unsat
}

// solve checks a model itself. It returns the assumptions that an Unsat answer rests on, or else all of them.
func solve(t *testing.T, s *Solver, f formula, assumptions []Lit) (Status, []Lit) {
	t.Helper()
	status, err := s.Solve(t.Context(), assumptions...)
	require.NoError(t, err)
	if status == Sat {
		require.True(t, f.assuming(assumptions).holds(s.Value))
		return status, assumptions
	}
	require.Subset(t, assumptions, s.Core())
	return status, s.Core()
}

func TestAgreesWithBruteForce(t *testing.T) {
	tally := map[Status]int{}
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 0))
		vars := 1 + random.IntN(9)
		s, f := withVars(vars), formula{}
		for range 6 {
			for range vars {
				f = append(f, randomLits(random, vars, 2+random.IntN(3)))
				s.Add(f[len(f)-1]...)
			}
			status, used := solve(t, s, f, randomLits(random, vars, random.IntN(4)))
			require.Equal(t, f.assuming(used).bruteForce(vars), status, "seed %d", seed)
			tally[status]++
		}
	}
	require.Greater(t, min(tally[Sat], tally[Unsat]), 2000)
}

// Formulas this small end before anything is due, so here all is made due before each question.
func TestAgreesWithBruteForceAcrossEliminations(t *testing.T) {
	tally, eliminated, restored := map[Status]int{}, 0, 0
	for seed := range uint64(2500) {
		random := rand.New(rand.NewPCG(seed, 3))
		vars := 3 + random.IntN(8)
		s, f, planted := withVars(vars), formula{}, random.Uint64()
		for range 8 {
			for range 1 + vars/2 {
				clause := randomLits(random, vars, 2+random.IntN(3))
				if v := clause[0].Var(); seed%2 == 0 {
					clause[0] = v.Is(planted>>v&1 != 0)
				}
				f = append(f, clause)
				s.Add(clause...)
			}
			s.schedule = newSchedule(1)
			s.now, s.effort = 2, 50_000
			status, used := solve(t, s, f, randomLits(random, vars, random.IntN(4)))
			require.Equal(t, f.assuming(used).bruteForce(vars), status, "seed %d", seed)
			tally[status]++
		}
		eliminated += len(s.eliminations)
		restored += len(slices.DeleteFunc(s.eliminations, func(e elimination) bool { return !e.restored }))
	}
	require.Greater(t, min(tally[Sat], tally[Unsat], eliminated, restored), 2000)
}

func TestLocalSearchLeavesAModelAsThePhases(t *testing.T) {
	const vars = 2000
	f := threeSAT(rand.New(rand.NewPCG(1, 4)), vars)[:vars*39/10]
	s := withVars(vars)
	for _, clause := range f {
		s.Add(clause...)
	}
	require.NoError(t, s.walk(t.Context(), nil, 1<<26))
	require.True(t, f.holds(func(l Lit) bool { return s.vars[l.Var()].phase != l.IsNeg() }))
}

func smtLits(lits []Lit) (text string) {
	for _, l := range lits {
		if l.IsNeg() {
			text += fmt.Sprintf(" (not v%d)", l.Var())
		} else {
			text += fmt.Sprintf(" v%d", l.Var())
		}
	}
	return text
}

func TestAgreesWithZ3(t *testing.T) {
	z3 := exec.CommandContext(t.Context(), testenv.Program(t, "z3"), "-in")
	const vars = 100
	var script strings.Builder
	var answers []string
	for v := range vars {
		fmt.Fprintf(&script, "(declare-const v%d Bool)\n", v)
	}
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		s, f := withVars(vars), formula{}
		s.schedule = newSchedule(2)
		script.WriteString("(push)\n")
		for range 9 {
			for range vars / 2 {
				f = append(f, randomLits(random, vars, 3))
				s.Add(f[len(f)-1]...)
				fmt.Fprintf(&script, "(assert (or%s))\n", smtLits(f[len(f)-1]))
			}
			status, used := solve(t, s, f, randomLits(random, vars, random.IntN(8)))
			fmt.Fprintf(&script, "(check-sat%s)\n", smtLits(used))
			answers = append(answers, status.String())
		}
		script.WriteString("(pop)\n")
	}
	z3.Stdin = strings.NewReader(script.String())
	output, err := z3.Output()
	require.NoError(t, err)
	require.Equal(t, strings.Fields(string(output)), answers)
	require.Subset(t, answers, []string{"sat", "unsat"})
}

// pigeons seats one more pigeon than there are holes, if the returned literal is true.
func pigeons(holes int) (*Solver, Lit) {
	s := withVars(holes * (holes + 1))
	all := s.NewVar().Pos()
	for pigeon := range holes + 1 {
		somewhere := []Lit{all.Not()}
		for hole := range holes {
			somewhere = append(somewhere, Var(pigeon*holes+hole).Pos())
			for other := range pigeon {
				s.Add(Var(pigeon*holes+hole).Neg(), Var(other*holes+hole).Neg())
			}
		}
		s.Add(somewhere...)
	}
	return s, all
}

func TestRefutesPigeonholesAcrossReductions(t *testing.T) {
	s, all := pigeons(7)
	status, core := solve(t, s, nil, []Lit{all})
	require.Equal(t, Unsat, status)
	require.Equal(t, []Lit{all}, core)
	require.Positive(t, s.round)
}

// impatient ends after some polls.
type impatient struct {
	context.Context
	polls int
}

func (c *impatient) Err() error {
	if c.polls--; c.polls < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelledSolverStaysUsable(t *testing.T) {
	s, all := pigeons(14)
	status, err := s.Solve(&impatient{t.Context(), 20}, all)
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, Undecided, status)
	status, _ = solve(t, s, formula{{all.Not()}}, []Lit{all.Not()})
	require.Equal(t, Sat, status)
}

func TestFreeVariablesAreFalseAndTheEmptyClauseIsUnsat(t *testing.T) {
	s := withVars(2)
	status, _ := solve(t, s, formula{{Var(0).Neg()}, {Var(1).Neg()}}, nil)
	require.Equal(t, Sat, status)
	s.Add()
	status, core := solve(t, s, nil, []Lit{Var(0).Pos()})
	require.Equal(t, Unsat, status)
	require.Empty(t, core)
}

func BenchmarkPigeonholes(b *testing.B) {
	for b.Loop() {
		s, all := pigeons(8)
		_, err := s.Solve(b.Context(), all)
		require.NoError(b, err)
	}
}
