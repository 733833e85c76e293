package certificate_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/policy"
)

// certified decides p with an engine, and requires that the certificate verifies.
func certified(t testing.TB, p *policy.Policy, name engine.Name) *certificate.Certificate {
	t.Helper()
	results, err := analysis.Check(t.Context(), p, analysis.Options{Engine: name, Prove: true})
	require.NoError(t, err)
	var claims []certificate.Claim
	for _, r := range results {
		claims = append(claims, certificate.Claim{Property: r.Property, Verdict: r.Verdict, Trace: r.Trace, Proof: r.Proof})
	}
	c := saved(t, p, claims...)
	for _, outcome := range verify(t, p, c) {
		require.Nil(t, outcome.Rejection)
	}
	return c
}

// eachPublic visits the public policies, with a function that parses one.
func eachPublic(t testing.TB, visit func(file string, parse func() *policy.Policy)) {
	t.Helper()
	dir := testenv.Corpus(t)
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	require.NoError(t, err)
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Split(row, "\t")
		content, err := os.ReadFile(filepath.Join(dir, fields[0]))
		require.NoError(t, err)
		visit(fields[0], func() *policy.Policy {
			doc, err := syntax.Parse(fields[0], string(content), "")
			require.NoError(t, err)
			if fields[1] != "-" {
				require.NoError(t, doc.Override(frontend.Overrides{Goal: strings.Split(fields[1], ",")}))
			}
			return doc.Policy
		})
	}
}

func eachCertifyingEngine(t *testing.T, test func(*testing.T, engine.Name)) {
	t.Helper()
	for _, e := range analysis.Engines() {
		if e.Name == "auto" || e.Name == "symbolic" {
			t.Run(string(e.Name), func(t *testing.T) { test(t, e.Name) })
		}
	}
}

func TestThePublicCorpusIsCertified(t *testing.T) {
	var b batch
	eachPublic(t, func(file string, parse func() *policy.Policy) {
		p := parse()
		certified(t, p, "symbolic")
		b.add(t, file, p, certified(t, p, "auto"))
	})
	b.agrees(t)
}

func TestSolversConfirmRandomPolicies(t *testing.T) {
	eachCertifyingEngine(t, func(t *testing.T, name engine.Name) {
		var b batch
		for _, shape := range generate.Shapes() {
			for seed := range uint64(2 * solverSeeds) {
				p := generate.Small(shape, seed)
				b.add(t, fmt.Sprint(shape, seed), p, certified(t, p, name))
			}
		}
		b.agrees(t)
	})
}

// BenchmarkCorpus compares reading and verifying a certificate with parsing its policy.
func BenchmarkCorpus(b *testing.B) {
	eachPublic(b, func(file string, parse func() *policy.Policy) {
		p := parse()
		content := text(b, certified(b, p, "auto"))
		b.Run(file+"/parse", func(b *testing.B) {
			for b.Loop() {
				parse()
			}
		})
		b.Run(file+"/verify", func(b *testing.B) {
			for b.Loop() {
				require.True(b, verify(b, p, read(b, content)).Proved())
			}
		})
	})
}

// BenchmarkMonitor times a whole check of an engine's proof, and then what each kind of change costs.
func BenchmarkMonitor(b *testing.B) {
	for _, c := range []struct {
		family    string
		engine    engine.Name
		arguments generate.Arguments
	}{
		{"mixed", "auto", generate.Arguments{"roles": 120}},
		{"mixed", "auto", generate.Arguments{"roles": 500}},
		{"bank", "auto", generate.Arguments{"branches": 18}},
		{"wide", "auto", generate.Arguments{"roles": 40000}},
		{"quorum", "auto", generate.Arguments{"seats": 12, "staff": 11}},
		{"quorum", "symbolic", generate.Arguments{"seats": 10, "staff": 9}},
	} {
		b.Run(fmt.Sprint(c.family, " ", c.engine, " ", c.arguments), func(b *testing.B) {
			p, err := generate.Named(c.family, 0, c.arguments)
			require.NoError(b, err)
			benchmarkMonitor(b, p, verify(b, p, certified(b, p, c.engine))[0].Proof)
		})
	}
}

func benchmarkMonitor(b *testing.B, p *policy.Policy, proof *evidence.Proof) {
	b.Helper()
	ctx, m := b.Context(), certificate.NewMonitor(p, p.Properties[0])
	require.NoError(b, m.Check(ctx, proof))
	run := func(name string, holds func(n int) bool) {
		b.Run(name, func(b *testing.B) {
			for n := 0; b.Loop(); n++ {
				if !holds(n) {
					b.Fatal("the proof does not hold")
				}
			}
		})
	}
	run("whole", func(int) bool { return certificate.CheckProof(ctx, p, p.Properties[0], proof) == nil })
	run("equal proof", func(int) bool { return m.Check(ctx, new(*proof)) == nil })
	run("rule", func(n int) bool {
		m.RuleChanged(policy.RuleID(n % len(p.Rules)))
		return m.Standing(ctx) != nil || m.Check(ctx, proof) == nil
	})
	run("start", func(int) bool {
		m.StartChanged()
		return m.Standing(ctx) != nil
	})
}
