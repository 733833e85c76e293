package separate

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

type contender struct {
	name   string
	engine engine.Engine
}

func forwardContenders() []contender {
	return []contender{{"forward", Forward()}, {"incfwd1", IncFwd1()}, {"incfwd2", IncFwd2()}, {"lazyinc", LazyInc()}}
}

// BenchmarkTable1 makes single relevant changes under the forward algorithms.
func BenchmarkTable1(b *testing.B) {
	benchmarkSingleChanges(b, generate.ForwardTable, forwardContenders()[:3])
}

// BenchmarkTable2 follows a sequence of relevant changes under the forward algorithms.
func BenchmarkTable2(b *testing.B) {
	eachGoal(b, generate.ForwardTable, func(b *testing.B, p *policy.Policy) {
		changes, err := generate.Changes(p, generate.ChangeParameters{Count: 20, Relevant: true})
		require.NoError(b, err)
		race(b, p, forwardContenders(), [][]policy.Change{changes})
	})
}

// BenchmarkTable3 makes single relevant changes under the backward algorithms.
func BenchmarkTable3(b *testing.B) {
	benchmarkSingleChanges(b, generate.BackwardTable, []contender{{"backward-graph", BackwardGraph()}, {"incback", IncBack()}})
}

type table func(reachable bool, seed uint64) generate.Parameters

func eachGoal(b *testing.B, parameters table, run func(*testing.B, *policy.Policy)) {
	for _, goal := range []policy.Verdict{policy.Reachable, policy.Unreachable} {
		p, err := generate.Random(parameters(goal == policy.Reachable, 1))
		require.NoError(b, err)
		b.Run(goal.String(), func(b *testing.B) { run(b, p) })
	}
}

func benchmarkSingleChanges(b *testing.B, parameters table, contenders []contender) {
	eachGoal(b, parameters, func(b *testing.B, p *policy.Policy) {
		for _, kind := range generate.RuleKinds() {
			changes, err := generate.Changes(p, generate.ChangeParameters{Count: 8, Kinds: []generate.ChangeKind{kind}, Relevant: true, Independent: true})
			require.NoError(b, err)
			b.Run(string(kind), func(b *testing.B) { race(b, p, contenders, slices.Collect(slices.Chunk(changes, 1))) })
		}
	})
}

// race times the answers after each change of each sequence, and not the first answer.
func race(b *testing.B, p *policy.Policy, contenders []contender, sequences [][]policy.Change) {
	for _, c := range contenders {
		b.Run(c.name, func(b *testing.B) {
			answers, states := 0, 0
			for b.Loop() {
				for _, changes := range sequences {
					b.StopTimer()
					answer := follow(b, c.engine, p)
					b.StartTimer()
					for _, change := range changes {
						answers, states = answers+1, states+answer(change).Stats.States
					}
				}
			}
			b.ReportMetric(b.Elapsed().Seconds()*1000/float64(answers), "ms/change")
			b.ReportMetric(float64(states)/float64(answers), "states")
		})
	}
}

// follow returns a function that makes a change and answers again, afresh if the engine is not incremental.
func follow(b *testing.B, e engine.Engine, p *policy.Policy) func(policy.Change) engine.Result {
	var v *evolving
	baseline, restarts := e.(oneShot)
	if restarts {
		v = evolve(b, baseline.Engine.(engine.Incremental), p)
	} else {
		v = evolve(b, e.(engine.Incremental), p)
		v.decide()
	}
	return func(change policy.Change) engine.Result {
		if v.change(change); restarts {
			v.Changed(logic.Delta{Rebuilt: true})
		}
		result, err := v.Session.Decide(b.Context())
		require.NoError(b, err)
		return result
	}
}
