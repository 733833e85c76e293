package sat

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

// threeSAT has as many clauses as make it hardest.
func threeSAT(random *rand.Rand, vars int) (f formula) {
	for range vars * 426 / 100 {
		var clause []Lit
		for _, v := range random.Perm(vars)[:3] {
			clause = append(clause, Var(v).Is(random.IntN(2) == 0))
		}
		f = append(f, clause)
	}
	return f
}

// asChoices gives each literal a variable that excludes its opposite's, as exclusive roles do.
func asChoices(bare formula) (f formula) {
	for v := range Var(bare.vars()) {
		f = append(f, []Lit{Var(v.Pos()).Neg(), Var(v.Neg()).Neg()})
	}
	for _, clause := range bare {
		f = append(f, []Lit{Var(clause[0]).Pos(), Var(clause[1]).Pos(), Var(clause[2]).Pos()})
	}
	return f
}

func colouring(random *rand.Rand, nodes, colours, edges int) (f formula) {
	for node := range nodes {
		var some []Lit
		for colour := range colours {
			some = append(some, Var(node*colours+colour).Pos())
		}
		f = append(f, some)
	}
	for range edges {
		ends := random.Perm(nodes)
		for colour := range colours {
			f = append(f, []Lit{Var(ends[0]*colours + colour).Neg(), Var(ends[1]*colours + colour).Neg()})
		}
	}
	return f
}

func (f formula) vars() (n int) {
	for _, clause := range f {
		for _, l := range clause {
			n = max(n, int(l.Var())+1)
		}
	}
	return n
}

func (f formula) dimacs() string {
	var text strings.Builder
	fmt.Fprintf(&text, "p cnf %d %d\n", f.vars(), len(f))
	for _, clause := range f {
		for _, l := range clause {
			fmt.Fprintf(&text, "%d ", (int(l.Var())+1)*(1-2*int(l&1)))
		}
		text.WriteString("0\n")
	}
	return text.String()
}

// timeCaDiCaL includes starting the process.
func timeCaDiCaL(b *testing.B, f formula) (Status, time.Duration) {
	b.Helper()
	const satisfiable, unsatisfiable = 10, 20
	cadical := exec.CommandContext(b.Context(), testenv.Program(b, "cadical"), "-q", "-n")
	cadical.Stdin = strings.NewReader(f.dimacs())
	start := time.Now()
	exit, ended := errors.AsType[*exec.ExitError](cadical.Run())
	require.True(b, ended)
	return map[int]Status{satisfiable: Sat, unsatisfiable: Unsat}[exit.ExitCode()], time.Since(start)
}

func timeEmbedded(b *testing.B, f formula) (Status, time.Duration) {
	b.Helper()
	start, s := time.Now(), withVars(f.vars())
	for _, clause := range f {
		s.Add(clause...)
	}
	status, err := s.Solve(b.Context())
	require.NoError(b, err)
	return status, time.Since(start)
}

// BenchmarkBesideCaDiCaL reports this solver's time over CaDiCaL's, as geometric means. CaDiCaL's start-up is not counted.
func BenchmarkBesideCaDiCaL(b *testing.B) {
	const seeds = 10
	for _, kind := range []struct {
		name string
		draw func(*rand.Rand) formula
	}{
		{"3sat-225", func(r *rand.Rand) formula { return threeSAT(r, 225) }},
		{"choices-225", func(r *rand.Rand) formula { return asChoices(threeSAT(r, 225)) }},
		{"3-colours-400", func(r *rand.Rand) formula { return colouring(r, 400, 3, 920) }},
		{"4-colours-110", func(r *rand.Rand) formula { return colouring(r, 110, 4, 475) }},
	} {
		b.Run(kind.name, func(b *testing.B) {
			startUp := time.Hour
			for range 10 {
				_, took := timeCaDiCaL(b, nil)
				startUp = min(startUp, took)
			}
			logs, counts := map[string]float64{}, map[string]float64{}
			for b.Loop() {
				for seed := range uint64(seeds) {
					f := kind.draw(rand.New(rand.NewPCG(seed, 2)))
					want, theirs := timeCaDiCaL(b, f)
					status, ours := timeEmbedded(b, f)
					require.Equal(b, want, status, "seed %d", seed)
					for _, answers := range []string{"all", status.String()} {
						logs[answers] += math.Log(float64(ours) / float64(theirs-startUp))
						counts[answers]++
					}
				}
			}
			for answers, sum := range logs {
				b.ReportMetric(math.Exp(sum/counts[answers]), "ours/theirs-"+answers)
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
