package diff_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/policy"
)

// BenchmarkOneRule compares a policy with itself less one rule, a different one each time, beside one check of its property.
func BenchmarkOneRule(b *testing.B) {
	for _, c := range []struct {
		family    string
		arguments generate.Arguments
	}{
		{"mixed", generate.Arguments{"roles": 500}},
		{"campus", generate.Arguments{"users": 845}},
		{"bank", generate.Arguments{"branches": 18}},
		{"wide", generate.Arguments{"roles": 4000}},
	} {
		p, err := generate.Named(c.family, 0, c.arguments)
		require.NoError(b, err)
		options := analysis.Options{Jobs: 1}
		b.Run(c.family+"/check", func(b *testing.B) {
			for b.Loop() {
				_, err := analysis.Check(b.Context(), p, options)
				require.NoError(b, err)
			}
		})
		b.Run(c.family+"/diff", func(b *testing.B) {
			const stride = 7919 // a prime, so that the rules come from all over the policy
			for n := 1; b.Loop(); n++ {
				_, err := diff.Compare(b.Context(), version(b, withoutRule(p, n*stride%len(p.Rules))), version(b, p), options)
				require.NoError(b, err)
			}
		})
	}
}

func withoutRule(p *policy.Policy, id int) *policy.Policy {
	less := *p
	less.Rules = slices.Concat(p.Rules[:id], p.Rules[id+1:])
	return &less
}
