package main

import (
	"bytes"
	"context"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

// limit ends a run, and then counts as its time.
const limit = 10 * time.Second

// built is the program that "make bench-peers" names.
func built(b *testing.B) program {
	b.Helper()
	path := os.Getenv("ROLEREACH_PROGRAM")
	if path == "" {
		testenv.Missing(b, "program", "ROLEREACH_PROGRAM does not name a build of rolereach")
	}
	return program(path)
}

// contestant is a process, and what it prints for each verdict.
type contestant struct {
	command                []string
	reachable, unreachable string
}

// run gives the best of three times, or of fewer when they are long.
func (c contestant) run(b *testing.B) (verdict policy.Verdict, best time.Duration) {
	b.Helper()
	best = limit
	for runs, spent := 0, time.Duration(0); runs < 3 && spent < time.Second/2; runs++ {
		ctx, cancel := context.WithTimeout(b.Context(), limit)
		start := time.Now()
		output, _ := exec.CommandContext(ctx, c.command[0], c.command[1:]...).Output() // the verdict is in the exit code too
		took, cutOff := time.Since(start), ctx.Err() != nil
		cancel()
		switch best, spent = min(best, took), spent+took; {
		case cutOff:
			return policy.Unknown, limit
		case bytes.Contains(output, []byte(c.unreachable)):
			verdict = policy.Unreachable
		default:
			require.Contains(b, string(output), c.reachable)
			verdict = policy.Reachable
		}
	}
	return verdict, best
}

// standings collects ratios and counts, to report their geometric means and sums.
type standings struct {
	ratios map[string][]float64
	counts map[string]float64
}

func newStandings() *standings { return &standings{map[string][]float64{}, map[string]float64{}} }

func (s *standings) include(other *standings) {
	for name, ratios := range other.ratios {
		s.ratios[name] = append(s.ratios[name], ratios...)
	}
	for name, count := range other.counts {
		s.counts[name] += count
	}
}

func (s *standings) report(b *testing.B) {
	b.Helper()
	for name, ratios := range s.ratios {
		logs := 0.0
		for _, ratio := range ratios {
			logs += math.Log(ratio)
		}
		b.ReportMetric(math.Exp(logs/float64(len(ratios))), name)
	}
	for name, count := range s.counts {
		b.ReportMetric(count, name)
	}
	b.ReportMetric(0, "ns/op")
}

// race times check on a policy's text, and each peer on what export writes, if it can keep the meaning in that form.
func (s *standings) race(b *testing.B, p program, file string) {
	b.Helper()
	verdict, ours := contestant{[]string{string(p), "check", "--format", "json", file}, `"reachable"`, `"unreachable"`}.run(b)
	s.ratios["ms"] = append(s.ratios["ms"], ours.Seconds()*1e3)
	if s.counts["cases"]++; verdict == policy.Unknown {
		s.counts["unfinished"]++
	}
	exported := filepath.Join(b.TempDir(), "exported.aig")
	for _, peer := range []struct {
		name, form string
		contestant
	}{
		{"ABC", "aiger", contestant{[]string{testenv.Program(b, "berkeley-abc"), "-c", "read " + exported + "; pdr"}, "was asserted", "Property proved"}},
		{"CaDiCaL", "dimacs", contestant{[]string{testenv.Program(b, "cadical"), "-q", "-n", exported}, "s SATISFIABLE", "s UNSATISFIABLE"}},
	} {
		if refusal, err := exec.CommandContext(b.Context(), string(p), "export", file, "--to", peer.form, "-o", exported).CombinedOutput(); err != nil {
			require.Contains(b, string(refusal), "dimacs cannot keep the meaning")
			continue
		}
		theirs, took := peer.run(b)
		if theirs == policy.Unknown {
			s.counts[peer.name+"-unfinished"]++
		} else if verdict != policy.Unknown {
			require.Equal(b, theirs, verdict, "%s on %s", peer.name, file)
		}
		s.ratios["x-"+peer.name] = append(s.ratios["x-"+peer.name], float64(took)/float64(ours))
	}
}

// BenchmarkBesidePeers gives how many times faster check is than ABC and CaDiCaL, all as whole processes.
func BenchmarkBesidePeers(b *testing.B) {
	p, all := built(b), newStandings()
	for _, family := range []string{
		"mixed --set roles=250", "turnover --set roles=250", "handover --set roles=200,users=4", "choices --set pairs=100", "choices --set pairs=250",
		"rings --set rings=14", "pebbles --set height=7,slots=8", "bank --set branches=18", "quorum --set seats=12,staff=11",
		"panels --set duties=200", "panels --set duties=70,staff=4", "panels --set duties=100,staff=4,restricted=10", "campus --set users=845", "wide --set roles=4000",
	} {
		b.Run(strings.ReplaceAll(family, " --set ", "/"), func(b *testing.B) {
			s := newStandings()
			for b.Loop() {
				for seed := range 3 {
					file := filepath.Join(b.TempDir(), "generated.policy")
					p.output(b, strings.Fields("generate --seed "+strconv.Itoa(seed+1)+" --family "+family+" -o "+file)...)
					s.race(b, p, file)
				}
			}
			s.report(b)
			all.include(s)
		})
	}
	b.Run("all-generated", all.report)
	b.Run("public", func(b *testing.B) {
		files, err := filepath.Glob(filepath.Join(testenv.Corpus(b), "*.arbac"))
		require.NoError(b, err)
		s := newStandings()
		for b.Loop() {
			for _, file := range files {
				s.race(b, p, file)
			}
		}
		s.report(b)
	})
}

// BenchmarkEvolveBesideFromScratch gives how many times less 60 relevant changes cost than with --from-scratch, by the times that the program reports.
func BenchmarkEvolveBesideFromScratch(b *testing.B) {
	p := built(b)
	for _, roles := range []string{"120", "250", "500"} {
		b.Run("mixed/roles="+roles, func(b *testing.B) {
			s := newStandings()
			var sums [2]float64
			for b.Loop() {
				for seed := range 40 {
					file, changes := filepath.Join(b.TempDir(), "generated.policy"), filepath.Join(b.TempDir(), "relevant.changes")
					p.output(b, "generate", "--family", "mixed", "--set", "roles="+roles, "--seed", strconv.Itoa(seed+1), "-o", file)
					p.output(b, "generate", "changes", file, "--relevant", "--count", "60", "--seed", strconv.Itoa(seed+1), "-o", changes)
					var own [2]float64
					for side, flags := range [][]string{nil, {"--from-scratch"}} {
						for _, seconds := range p.evolve(b, file, changes, flags...)[1:] {
							own[side], sums[side] = own[side]+seconds, sums[side]+seconds
						}
					}
					s.ratios["x-each"] = append(s.ratios["x-each"], own[1]/own[0])
				}
			}
			s.counts["x-sum"] = sums[1] / sums[0]
			s.report(b)
		})
	}
}
