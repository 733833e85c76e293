package planner_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/engine/planner"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

func TestAgreesWithExhaustiveSearch(t *testing.T) {
	const seeds = 1500
	for _, class := range workload.Classes() {
		t.Run(class.String(), func(t *testing.T) {
			counts := map[policy.Verdict]int{}
			for seed := range uint64(seeds) {
				p := workload.Small(class, seed)
				got := planner.Decide(t.Context(), p, &p.Properties[0]).Verdict
				if counts[got]++; got != policy.Unknown && got != abactest.Verdicts(t, p)[0] {
					t.Fatalf("seed %d is not %v:\n%s", seed, got, abactest.Text(t, p))
				}
			}
			assert.Greater(t, min(counts[policy.Reachable], counts[policy.Unreachable]), seeds/5, counts)
		})
	}
}

func TestExactForQueriesWithoutNegationOrDeletion(t *testing.T) {
	for seed := range uint64(1500) {
		p := workload.Small(abac.Class{Scheme: abac.G1Plus, NoNegation: true, NoDeletion: true}, seed)
		goal, isQuery := p.Properties[0].Goal(), true
		goal.Conjuncts(func(part *abac.Condition, _ bool) { isQuery = isQuery && part.Op == abac.OpHas })
		if isQuery {
			require.Equal(t, abactest.Verdicts(t, p)[0], planner.Decide(t.Context(), p, &p.Properties[0]).Verdict, "seed %d", seed)
		}
	}
}

func TestAFailedChoiceIsNoProof(t *testing.T) {
	p := abactest.Parse(t, `
attribute a: x, y
groups X1, X2, Y1, Y2
group X1: a = {x}
group X2: a = {x}
group Y1: a = {y}
group Y2: a = {y}
user u
can_assign(A, not Y1 in groups and not Y2 in groups, X1)
can_assign(A, not Y1 in groups, X2)
can_assign(A, not X1 in groups and not X2 in groups, Y1)
can_assign(A, not X1 in groups and not X2 in groups, Y2)
possible u has effective a = {x, y}`)
	assert.Equal(t, policy.Reachable, abactest.Verdicts(t, p)[0])
	assert.Equal(t, policy.Unknown, planner.Decide(t.Context(), p, &p.Properties[0]).Verdict)
}

// Random policies seldom have these shapes, in which a mistake would lose the plan.
func TestPlansThatAreEasilyLost(t *testing.T) {
	for name, text := range map[string]string{
		"a way that fails leaves nothing behind": `
group H: a = {x}
can_add_group(A, y in a, a, x)
can_assign(A, not H in groups, G)
can_assign(A, not G in groups, H)
possible u has x in effective a`,
		"a value that must not be direct may be given to a group": `
user u in G
can_add_group(A, true, a, x)
possible u has x in effective a and not x in a`,
		"a value that must not be direct may be there in a group": `
group G: a = {x}
can_assign(A, true, G)
possible u has x in effective a and not x in a`,
	} {
		p := abactest.Parse(t, "attribute a: x, y, z\ngroups G, H\nuser u"+text)
		assert.Equal(t, policy.Reachable, abactest.Verdicts(t, p)[0], name)
		assert.Equal(t, policy.Reachable, planner.Decide(t.Context(), p, &p.Properties[0]).Verdict, name)
	}
}

func TestAnEndedContextGivesNoVerdict(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, family := range workload.Families() {
		p, err := workload.Generate(workload.Defaults(family))
		require.NoError(t, err)
		assert.Equal(t, policy.Unknown, planner.Decide(ctx, p, &p.Properties[0]).Verdict, family)
	}
}

// BenchmarkPaperSize plans for 10 attributes, a scope of 40 and 30 wanted values, replay included.
func BenchmarkPaperSize(b *testing.B) {
	for _, family := range []workload.Family{workload.NoNegation, workload.GroupOrder, workload.SingleRules} {
		for _, groups := range []int{4, 20} {
			for _, outcome := range []workload.Outcome{workload.Solvable, workload.Blocked} {
				parameters := workload.Defaults(family)
				parameters.Groups, parameters.Outcome = groups, outcome
				b.Run(fmt.Sprintf("%s/groups=%d/%s", family, groups, outcome), func(b *testing.B) { benchmark(b, parameters) })
			}
		}
	}
}

func benchmark(b *testing.B, parameters workload.Parameters) {
	instances := make([]*abac.Policy, 20)
	for i := range instances {
		parameters.Seed = uint64(i)
		p, err := workload.Generate(parameters)
		require.NoError(b, err)
		instances[i] = p
	}
	for i := 0; b.Loop(); i++ {
		if p := instances[i%len(instances)]; planner.Decide(b.Context(), p, &p.Properties[0]).Verdict == policy.Unknown {
			b.Fatalf("instance %d has no verdict", i%len(instances))
		}
	}
}
