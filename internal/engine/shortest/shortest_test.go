package shortest_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/shortest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// fewestSteps is by breadth-first search, for a goal that is reachable. More newcomers than are needed may make a run shorter.
func fewestSteps(t *testing.T, p *policy.Policy, property policy.Property) int {
	result, err := exhaustive.Search(t.Context(), p, property)
	require.NoError(t, err)
	if len(p.Newcomers) == 0 {
		return len(result.Moves)
	}
	more, err := exhaustive.SearchWith(t.Context(), p, property, min(len(result.Moves)+1, 3))
	require.NoError(t, err)
	if more.Verdict == policy.Reachable {
		return min(len(result.Moves), len(more.Moves))
	}
	return len(result.Moves)
}

func TestLengthsAgreeWithBreadthFirstSearch(t *testing.T) {
	shortened, independent := 0, 0
	for _, shape := range generate.AllShapes() {
		for seed := range uint64(80) {
			p := generate.Small(shape, seed)
			property, story := p.Properties[0], fmt.Sprintf("%v %d\n%s", shape, seed, generate.Describe(p))
			found, err := analysis.Decide(t.Context(), p, property, analysis.Options{Jobs: 1})
			require.NoError(t, err, story)
			if found.Trace == nil {
				continue
			}
			want := fewestSteps(t, p, property)
			for _, runs := range []analysis.Runs{analysis.AsFound, analysis.Short, analysis.Shortest} {
				r, err := analysis.Decide(t.Context(), p, property, analysis.Options{Jobs: 1, Runs: runs})
				require.NoError(t, err, story)
				require.NoError(t, p.Replay(property, r.Trace), story)
				require.True(t, r.Shortest || runs != analysis.Shortest, story)
				if r.Shortest {
					require.Len(t, r.Trace.Steps, want, story)
				}
			}
			// With no effort for tables or mutexes, and a loose bound.
			m, meter := translate.Compile(p, property), method.NewMeter(t.Context())
			if answer := shortest.New(meter, &m.System, 0).Find(meter, shortest.Anybody, want+3, 3_000_000); answer.Verdict != policy.Unknown {
				trace, err := m.Trace(t.Context(), m.Moves(answer.Steps))
				require.NoError(t, err, story)
				require.Len(t, trace.Steps, want, story)
			}
			forward, err := shortest.New(meter, &m.System, 0).FindForward(meter, want+1)
			if require.NoError(t, err); forward.Verdict != policy.Unknown {
				trace, err := m.Trace(t.Context(), m.Moves(forward.Steps))
				require.NoError(t, err, story)
				require.Len(t, trace.Steps, want, story)
				forward, err = shortest.New(meter, &m.System, 0).FindForward(meter, want)
				require.NoError(t, err)
				require.Equal(t, policy.Unreachable, forward.Verdict, story)
				independent++
			}
			shortened += min(1, len(found.Trace.Steps)-want)
		}
	}
	require.Positive(t, shortened)
	require.Positive(t, independent)
}

func TestALimitClaimsNothing(t *testing.T) {
	p, err := generate.Named("rings", 0, generate.Arguments{"rings": 10})
	require.NoError(t, err)
	r, err := analysis.Decide(t.Context(), p, p.Properties[0], analysis.Options{})
	require.NoError(t, err)
	m := translate.Compile(p, p.Properties[0])
	find := func(ctx context.Context, effort method.Work) policy.Verdict {
		meter := method.NewMeter(ctx)
		return shortest.New(meter, &m.System, effort).Find(meter, shortest.Anybody, len(r.Trace.Steps), effort).Verdict
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	require.Equal(t, policy.Unknown, find(ended, shortest.Unlimited))
	require.Equal(t, policy.Unknown, find(t.Context(), 1000))
	require.Equal(t, policy.Unreachable, find(t.Context(), shortest.Unlimited))
}
