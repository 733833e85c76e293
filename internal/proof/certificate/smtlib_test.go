package certificate_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

const solverSeeds = 3

// batch joins many scripts, so that each solver starts once.
type batch struct {
	script bytes.Buffer
	cases  []batchCase
}

type batchCase struct {
	label  string
	checks int
	proved bool
}

func (b *batch) add(t *testing.T, label string, p *policy.Policy, c *certificate.Certificate) {
	t.Helper()
	var one strings.Builder
	require.NoError(t, certificate.WriteSMTLIB(t.Context(), &one, p, c))
	b.cases = append(b.cases, batchCase{label, strings.Count(one.String(), "\n(check-sat)"), verify(t, p, c).Proved()})
	if b.script.Len() > 0 {
		b.script.WriteString("(reset)\n")
	}
	b.script.WriteString(one.String())
}

// agrees requires that each solver answers only unsat for what Verify proves, and some sat for all else.
func (b *batch) agrees(t *testing.T) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "certificate.smt2")
	require.NoError(t, os.WriteFile(file, b.script.Bytes(), 0o600))
	for _, solver := range []string{"z3", "cvc5"} {
		t.Run(solver, func(t *testing.T) {
			out, err := exec.CommandContext(t.Context(), testenv.Program(t, solver), file).CombinedOutput()
			require.NoError(t, err, "%.2000s", out[max(0, len(out)-2000):])
			answers := strings.Fields(string(out))
			require.Subset(t, []string{"sat", "unsat"}, slices.Compact(slices.Sorted(slices.Values(answers))))
			for _, c := range b.cases {
				require.Positive(t, c.checks, c.label)
				require.Equal(t, c.proved, !slices.Contains(answers[:c.checks], "sat"), c.label)
				answers = answers[c.checks:]
			}
			require.Empty(t, answers)
		})
	}
}

func (b *batch) requireBothOutcomes(t *testing.T) {
	t.Helper()
	tally := map[bool]int{}
	for _, c := range b.cases {
		tally[c.proved]++
	}
	require.GreaterOrEqual(t, min(tally[true], tally[false]), 4)
}

func TestSolversAgreeOnRandomEvidence(t *testing.T) {
	var b batch
	for _, shape := range []generate.Shape{generate.Crowd, generate.Rich, generate.Tangled} {
		for seed := range uint64(solverSeeds) {
			label := fmt.Sprint(shape, seed)
			for n, tr := range invariantTrials(shape, seed) {
				if n%5 == 0 {
					b.add(t, fmt.Sprint(label, " invariant ", n), tr.policy, saved(t, tr.policy, proofClaim(tr.policy, tr.proof)))
				}
			}
			p, claims := traceClaims(t, shape, seed)
			for n, claim := range claims {
				b.add(t, fmt.Sprint(label, " trace ", n), p, saved(t, p, claim))
			}
		}
	}
	for seed := range uint64(5 * solverSeeds) {
		tr := headcountTrial(seed)
		b.add(t, fmt.Sprint("head count ", seed), tr.policy, saved(t, tr.policy, proofClaim(tr.policy, tr.proof)))
	}
	b.requireBothOutcomes(t)
	b.agrees(t)
}

func TestSolversAgreeOnEditedFiles(t *testing.T) {
	var b batch
	for name, e := range edits() {
		p, c := e.apply(t)
		b.add(t, name, p, c)
	}
	b.requireBothOutcomes(t)
	b.agrees(t)
}

// TestSolversCountCrowds has an invariant that says "no seven doctors", which holds just when there are at most six users.
func TestSolversCountCrowds(t *testing.T) {
	var b batch
	for _, invariant := range []evidence.Invariant{
		{slices.Repeat(evidence.Cube{{holds(doctor)}}, 7)},
		{slices.Repeat(evidence.Cube{{holds(doctor)}}, 7), slices.Repeat(evidence.Cube{{}}, 7)},
	} {
		p, proof := clinic()
		proof.Invariant = append(proof.Invariant, invariant...)
		require.Equal(t, len(invariant) == 2, failed(t, p, proof) == "")
		b.add(t, fmt.Sprint(len(invariant)), p, saved(t, p, proofClaim(p, proof)))
	}
	b.agrees(t)
}

func TestNamesStayText(t *testing.T) {
	p, proof := clinic()
	p.Roles = []string{"a\n(assert false)", `|\`, "\r(exit)\"", "médecin <b>"}
	p.Properties[0].Name = "\n(assert false)\n"
	var b batch
	b.add(t, "true", p, saved(t, p, proofClaim(p, proof)))
	b.add(t, "false", p, saved(t, p, proofClaim(p, &evidence.Proof{})))
	require.True(t, b.cases[0].proved)
	require.False(t, b.cases[1].proved)
	b.agrees(t)
}
