package diff_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/diff"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/oracle"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

// withAttributes gives the version, and what the attribute model's own exhaustive search finds each user can obtain.
func withAttributes(t *testing.T, p *abac.Policy) (v *frontend.Document, all []string) {
	in, err := registry.All().Load(t.Context(), frontend.FromReader("test", strings.NewReader(abactest.Text(t, p))), frontend.Overrides{})
	require.NoError(t, err)
	for u, user := range p.Users {
		for item := range abac.Item(len(p.Items)) {
			property := abac.Property{Subject: policy.Subject{Scope: policy.OneUser, User: policy.UserID(u)}, Condition: abac.Has(item, true)}
			verdict, err := oracle.Search(t.Context(), p, &property)
			require.NoError(t, err)
			if verdict == policy.Reachable {
				all = append(all, user.Name+" "+p.ConditionText(property.Condition))
			}
		}
	}
	return in, all
}

// Two drawn policies share some names, and differ in their groups, hierarchy, scopes, users and rules.
func TestAttributesAgreeWithExhaustiveSearch(t *testing.T) {
	for _, class := range workload.Classes() {
		for seed := range uint64(20) {
			p := workload.Small(class, seed)
			flatter := p.Clone()
			flatter.Groups, flatter.Rules = slices.Clone(p.Groups), p.Rules[min(1, len(p.Rules)):]
			for g := range flatter.Groups {
				flatter.Groups[g].Juniors = nil
			}
			before, was := withAttributes(t, p)
			for _, other := range []*abac.Policy{flatter, workload.Small(class, seed+1000)} {
				after, is := withAttributes(t, other)
				story := abactest.Text(t, p) + "\n" + abactest.Text(t, other)
				report, err := diff.Compare(t.Context(), before, after, analysis.Options{Jobs: 1})
				require.NoError(t, err, story)
				require.ElementsMatch(t, without(is, was), listed(report.Gained.Certain), story)
				require.ElementsMatch(t, without(was, is), listed(report.Lost.Certain), story)
			}
		}
	}
}
