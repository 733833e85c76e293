package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

// BenchmarkEvolveAgainstRelease gives the time of evolve over that of the released one, on the same changes.
// "make bench-released" builds the two programs and runs it.
func BenchmarkEvolveAgainstRelease(b *testing.B) {
	programs := filepath.SplitList(os.Getenv("ROLEREACH_COMPARE"))
	if len(programs) != 2 {
		testenv.Missing(b, "release", "ROLEREACH_COMPARE does not list the released program and the present one")
	}
	release, present := program(programs[0]), program(programs[1])
	for _, family := range []string{
		"mixed --set roles=120", "mixed --set roles=250", "mixed --set roles=500", "university", "college",
		"bank", "wide", "rings", "quorum", "choices --set pairs=15", "turnover --set roles=30",
	} {
		b.Run(strings.ReplaceAll(family, " --set ", "/"), func(b *testing.B) {
			var policies []string
			for seed := range 10 {
				path := filepath.Join(b.TempDir(), "generated.policy")
				release.output(b, strings.Fields("generate --seed "+strconv.Itoa(seed+1)+" --family "+family+" -o "+path)...)
				policies = append(policies, path)
			}
			compareEvolve(b, release, present, policies)
		})
	}
	b.Run("public-university", func(b *testing.B) {
		compareEvolve(b, release, present, []string{filepath.Join(testenv.Corpus(b), "university_policy.txt")})
	})
}

// compareEvolve follows 60 relevant changes to each policy, and counts each step's least time over the rounds.
func compareEvolve(b *testing.B, release, present program, policies []string) {
	const count = 60
	var changes []string
	var least [2][]float64
	for _, policy := range policies {
		path := filepath.Join(b.TempDir(), "relevant.changes")
		release.output(b, "generate", "changes", policy, "--relevant", "--count", strconv.Itoa(count), "-o", path)
		changes = append(changes, path)
		for range count + 1 {
			least[0], least[1] = append(least[0], math.Inf(1)), append(least[1], math.Inf(1))
		}
	}
	for b.Loop() {
		for i, policy := range policies {
			for side, p := range []program{release, present} {
				for step, seconds := range p.evolve(b, policy, changes[i]) {
					at := &least[side][i*(count+1)+step]
					*at = min(*at, seconds)
				}
			}
		}
	}
	var whole, later [2]float64
	for side := range least {
		for i, seconds := range least[side] {
			if whole[side] += seconds; i%(count+1) > 0 {
				later[side] += seconds
			}
		}
	}
	b.ReportMetric(whole[1]/whole[0], "present/release")
	b.ReportMetric(later[1]/later[0], "changes-only")
	b.ReportMetric(whole[1]*1e3/float64(len(policies)), "ms/policy")
	b.ReportMetric(0, "ns/op")
}

// program is the path of a build of rolereach.
type program string

func (p program) output(b *testing.B, args ...string) []byte {
	b.Helper()
	output, err := exec.CommandContext(b.Context(), string(p), args...).Output()
	if exit, ended := errors.AsType[*exec.ExitError](err); !ended || exit.ExitCode() != 1 { // 1 is a violation
		require.NoError(b, err, "%s %v", p, args)
	}
	return output
}

// evolve gives the time of the first answers, and then that of each change.
func (p program) evolve(b *testing.B, policy, changes string, flags ...string) (seconds []float64) {
	b.Helper()
	for line := range bytes.Lines(p.output(b, append([]string{"evolve", policy, changes, "--format", "json"}, flags...)...)) {
		var step struct {
			Results []struct{ Stats struct{ Seconds float64 } }
		}
		require.NoError(b, json.Unmarshal(line, &step))
		sum := 0.0
		for _, result := range step.Results {
			sum += result.Stats.Seconds
		}
		seconds = append(seconds, sum)
	}
	return seconds
}
