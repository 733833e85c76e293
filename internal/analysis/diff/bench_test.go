package diff_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/access"
	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/policy"
)

// BenchmarkBesideACheck compares a policy with itself less one rule, a different one each time, and asks who can
// reach the goal of its property, beside one check of that property.
func BenchmarkBesideACheck(b *testing.B) {
	for _, c := range []struct {
		family    string
		arguments generate.Arguments
		crowded   bool // with 100,000 users in 300 classes
	}{
		{"mixed", generate.Arguments{"roles": 120}, true},
		{"mixed", generate.Arguments{"roles": 500}, true},
		{"campus", nil, true},
		{"mixed", generate.Arguments{"roles": 120}, false},
		{"mixed", generate.Arguments{"roles": 500}, false},
		{"campus", generate.Arguments{"users": 845}, false},
		{"bank", generate.Arguments{"branches": 18}, false},
		{"wide", generate.Arguments{"roles": 4000}, false},
	} {
		p, err := generate.Named(c.family, 0, c.arguments)
		require.NoError(b, err)
		if c.crowded {
			p = generate.Crowded(p, 100_000, 300, 0)
		}
		options, name := analysis.Options{Jobs: 1, Runs: analysis.Short}, fmt.Sprintf("%s-%dx%d", c.family, len(p.Roles), len(p.Users))
		b.Run(name+"/check", func(b *testing.B) {
			for b.Loop() {
				_, err := analysis.Check(b.Context(), p, options)
				require.NoError(b, err)
			}
		})
		b.Run(name+"/who", func(b *testing.B) {
			property, doc := p.Properties[0], enginetest.Document(b, p)
			for property.Subject = (policy.Subject{}); b.Loop(); {
				_, err := access.Who(b.Context(), doc, property, options)
				require.NoError(b, err)
			}
		})
		b.Run(name+"/diff", func(b *testing.B) {
			after := enginetest.Document(b, p)
			const stride = 7919 // a prime, so that the rules come from all over the policy
			for n := 1; b.Loop(); n++ {
				before := *after
				before.Policy = withoutRule(p, n*stride%len(p.Rules))
				_, err := diff.Compare(b.Context(), &before, after, options)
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
