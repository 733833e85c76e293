package experiment

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

func TestThePlannersSolveEverySweep(t *testing.T) {
	s := quick()
	for _, w := range sweeps() {
		for _, point := range w.trials(&s, 2) {
			measured, err := point.run(t.Context())
			require.NoError(t, err)
			require.Equal(t, crosscheck.Reachable, measured[0].Outcome, "%s, %s", point.name(), measured[0].Method)
		}
	}
}

func TestGeneralInstancesOfThePapersSize(t *testing.T) {
	s, parameters := quick(), workload.Defaults(workload.General)
	for outcome, want := range map[workload.Outcome]crosscheck.Outcome{workload.Solvable: crosscheck.Reachable, workload.Blocked: crosscheck.Unreachable} {
		parameters.Outcome = outcome
		measured, err := s.measureWorkload(t.Context(), "", parameters, 2, byCheck)
		require.NoError(t, err)
		require.Equal(t, want, measured[0].Outcome)
	}
}

func TestAVerdictAgainstTheGeneratorIsAFault(t *testing.T) {
	s, parameters := quick(), workload.Defaults(workload.General)
	for outcome, wrong := range map[workload.Outcome]policy.Verdict{workload.Solvable: policy.Unreachable, workload.Blocked: policy.Reachable} {
		parameters.Outcome = outcome
		_, err := s.measureWorkload(t.Context(), "", parameters, 1, func(context.Context, *abac.Policy) (policy.Verdict, error) { return wrong, nil })
		require.ErrorAs(t, err, new(*evidence.SelfCheckError))
	}
}

// BenchmarkGeneral decides instances of the paper's size that have negation and deletion, translation included.
func BenchmarkGeneral(b *testing.B) {
	const instances = 10
	s := Settings{Limit: func(ctx context.Context) (context.Context, context.CancelFunc) {
		return context.WithTimeout(ctx, 5*time.Second)
	}}
	for _, groups := range []int{4, 20} {
		for _, outcome := range workload.Outcomes() {
			for _, query := range []string{"strict", "relaxed"} {
				parameters := workload.Defaults(workload.General)
				parameters.Groups, parameters.Outcome, parameters.Relaxed = groups, outcome, query == "relaxed"
				b.Run(fmt.Sprintf("groups=%d/%s/%s", groups, outcome, query), func(b *testing.B) {
					for b.Loop() {
						total, slowest, counts := 0.0, 0.0, map[crosscheck.Outcome]float64{}
						for parameters.Seed = range uint64(instances) {
							m, err := s.measureWorkload(b.Context(), "", parameters, 1, byCheck)
							require.NoError(b, err)
							total, slowest = total+m[0].Seconds, max(slowest, m[0].Seconds)
							counts[m[0].Outcome]++
						}
						b.ReportMetric(1e9*total/instances, "ns/op")
						b.ReportMetric(slowest, "slowest-s")
						b.ReportMetric(counts[crosscheck.Reachable], "reachable")
						b.ReportMetric(instances-counts[crosscheck.Reachable]-counts[crosscheck.Unreachable], "unknown")
					}
				})
			}
		}
	}
}
