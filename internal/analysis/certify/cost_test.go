package certify_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
)

// measure times check, check --certificate and verify by turns, each with its own reading of the policy.
// The ratio is that of the last two together to the first.
func measure(b *testing.B, text string, options frontend.Overrides) {
	b.Helper()
	var checking, certifying, verifying time.Duration
	var file bytes.Buffer
	timed := func(total *time.Duration, work func(*frontend.Document)) {
		start := time.Now()
		work(read(b, text, options))
		*total += time.Since(start)
	}
	decide := func(in *frontend.Document, prove bool) *certify.Outcome {
		outcome, err := certify.Check(b.Context(), in, certify.Options{Options: analysis.Options{Jobs: 1, Prove: prove}})
		require.NoError(b, err)
		return outcome
	}
	for b.Loop() {
		timed(&checking, func(in *frontend.Document) { decide(in, false) })
		timed(&certifying, func(in *frontend.Document) {
			require.NoError(b, certificate.New(in.Policy, decide(in, true).Claims()).Write(&file))
		})
		timed(&verifying, func(in *frontend.Document) {
			c, err := certificate.Read("certificate", &file)
			require.NoError(b, err)
			report, err := certificate.Verify(b.Context(), in.Policy, c)
			require.NoError(b, err)
			require.True(b, report.Proved())
		})
	}
	b.ReportMetric(float64(checking.Microseconds())/float64(b.N), "check-µs")
	b.ReportMetric(float64(certifying)/float64(checking), "certify/check")
	b.ReportMetric(float64(certifying+verifying)/float64(checking), "both/check")
}

func BenchmarkPublic(b *testing.B) {
	dir := testenv.Corpus(b)
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	require.NoError(b, err)
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		var options frontend.Overrides
		fields := strings.Split(row, "\t")
		if fields[1] != "-" {
			options.Goal = strings.Split(fields[1], ",")
		}
		text, err := os.ReadFile(filepath.Join(dir, fields[0]))
		require.NoError(b, err)
		b.Run(fields[0], func(b *testing.B) { measure(b, string(text), options) })
	}
}

func BenchmarkHard(b *testing.B) {
	for _, c := range []struct {
		family    string
		arguments generate.Arguments
	}{
		{"mixed", generate.Arguments{"roles": 120}},
		{"choices", generate.Arguments{"pairs": 40}},
		{"rings", generate.Arguments{"rings": 14}},
		{"rings", generate.Arguments{"rings": 14, "broken": 1}},
		{"bank", generate.Arguments{"branches": 18}},
		{"quorum", generate.Arguments{"seats": 12, "staff": 11}},
		{"campus", generate.Arguments{"users": 845}},
		{"wide", generate.Arguments{"roles": 4000}},
	} {
		for seed := range uint64(2) {
			b.Run(fmt.Sprint(c.family, " seed ", seed, " ", c.arguments), func(b *testing.B) {
				p, err := generate.Named(c.family, seed, c.arguments)
				require.NoError(b, err)
				var text strings.Builder
				require.NoError(b, syntax.WritePolicy(&text, p))
				measure(b, text.String(), frontend.Overrides{})
			})
		}
	}
}

func BenchmarkAttributes(b *testing.B) {
	for _, family := range workload.Families() {
		for _, outcome := range []workload.Outcome{workload.Solvable, workload.Perturbed, workload.Blocked} {
			parameters := workload.Defaults(family)
			parameters.Outcome = outcome
			if family == workload.NoNegation && outcome == workload.Blocked {
				continue // blocking takes negation
			}
			b.Run(fmt.Sprint(family, " ", outcome), func(b *testing.B) {
				p, err := workload.Generate(parameters)
				require.NoError(b, err)
				measure(b, abactest.Text(b, p), frontend.Overrides{})
			})
		}
	}
}
