package separate

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/internal/engine/explicit/states"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// evolving is a session on a policy that a test changes.
type evolving struct {
	engine.Session
	*search
	model *translate.Model
	tb    testing.TB
	edits *translate.Editor
}

func evolve(tb testing.TB, e engine.Incremental, p *policy.Policy) *evolving {
	v := &evolving{tb: tb, edits: translate.NewEditor(p)}
	v.model = v.edits.Follow(p.Properties[0], func(delta logic.Delta) { v.Changed(delta) })
	v.Session = explicit.Engine(func() explicit.Search {
		v.search = e.(explicit.Engine)().(*search)
		return v.search
	}).Open(v.model)
	return v
}

func (v *evolving) change(changes ...policy.Change) *evolving {
	v.tb.Helper()
	for _, change := range changes {
		changed, err := v.edits.Apply(&change)
		require.NoError(v.tb, err)
		require.True(v.tb, changed)
	}
	return v
}

// decide also replays the run, if there is one.
func (v *evolving) decide() engine.Result {
	v.tb.Helper()
	result, err := v.Session.Decide(v.tb.Context())
	require.NoError(v.tb, err)
	if result.Verdict == policy.Reachable {
		_, err = v.model.Trace(v.tb.Context(), result.Moves)
		require.NoError(v.tb, err)
	}
	return result
}

// afresh solves the session's instance with a new solver of the same kind.
func (v *evolving) afresh() (solver, answer) {
	v.tb.Helper()
	fresh := v.newSolver()
	a, err := fresh.solve(v.tb.Context(), v.latest)
	require.NoError(v.tb, err)
	return fresh, a
}

func (v *evolving) forward() *forwardGraph    { return v.solver.(*storedForward).graph }
func (v *evolving) backward() *storedBackward { return v.solver.(*storedBackward) }

// fingerprint describes a graph whatever the order and the width of its parts.
type fingerprint struct{ nodes, edges, airs digest }

type digest struct{ count, sum uint64 }

func (d *digest) add(parts ...uint64) { d.count, d.sum = d.count+1, d.sum+set(parts).Hash() }

func hashes(table *states.Table[logic.Lit]) []uint64 {
	const widest = 4
	all := make([]uint64, table.Len())
	for id := range all {
		all[id] = widen(make(set, widest), table.At(states.ID(id))).Hash()
	}
	return all
}

// fingerprintOf leaves out what depends on where the search met the goal.
func fingerprintOf(s solver) (f fingerprint) {
	switch s := s.(type) {
	case *storedForward:
		if s.graph.goal != states.None {
			break
		}
		nodes := hashes(s.graph.table)
		for id, node := range nodes {
			f.nodes.add(node)
			for _, edge := range s.graph.edgesOf(states.ID(id)) {
				f.edges.add(node, uint64(edge.effect), nodes[edge.to])
			}
		}
	case *storedBackward:
		nodes, sets := hashes(s.graph.table), hashes(s.airs.sets)
		for _, node := range nodes {
			f.nodes.add(node)
		}
		for _, edge := range s.graph.edges {
			f.edges.add(nodes[edge.from], uint64(s.graph.labels[edge.label].effect), nodes[edge.to])
		}
		for _, a := range s.airs.all {
			if s.airs.goal == noAir {
				f.airs.add(nodes[a.node], sets[a.set])
			}
		}
	}
	return f
}

// churn is a policy with so few rules that changes often alter which roles are relevant, mixed or irrevocable.
func churn(t *testing.T, seed uint64, steps int) (*policy.Policy, []policy.Change) {
	t.Helper()
	p, err := generate.Random(generate.Parameters{
		Roles: 12, AdminRoles: 1, CanAssign: 16 + int(seed%4)*4, CanRevoke: 7, Mixed: .55, Positive: 1 + int(seed%2), Negative: 2,
		Users: 3, InitialRoles: 4, GoalSize: 3, Conflict: seed%3 == 1, HiddenConflict: seed%3 == 2, Irrevocable: .2, Seed: seed,
	})
	require.NoError(t, err)
	if seed%5 == 0 {
		p.Properties[0].Subject = policy.Subject{Scope: policy.Anyone}
	}
	changes, err := generate.Changes(p, generate.ChangeParameters{Count: steps, Kinds: generate.RuleKinds(), Seed: seed})
	require.NoError(t, err)
	return p, changes
}

func TestTheUpdatedGraphIsTheFreshOne(t *testing.T) {
	for name, e := range map[string]engine.Incremental{"incfwd2": IncFwd2(), "lazyinc": LazyInc(), "incback": IncBack()} {
		t.Run(name, func(t *testing.T) {
			resumed := 0
			for seed := range uint64(60) {
				p, changes := churn(t, seed, 60)
				v := evolve(t, e, p)
				for step, change := range changes {
					if v.change(change); seed%2 == 0 && step%4 > 0 {
						continue
					}
					result := v.decide()
					fresh, want := v.afresh()
					require.Equal(t, want.verdict, result.Verdict, "seed %d, step %d", seed, step)
					if result.Reuse.Kind == engine.Resumed {
						require.Equal(t, fingerprintOf(fresh), fingerprintOf(v.solver), "seed %d, step %d", seed, step)
						resumed++
					}
				}
			}
			require.Greater(t, resumed, 300)
		})
	}
}

func TestTheUpdatedGraphIsTheFreshOneUnderLargeDisjunctions(t *testing.T) {
	resumed := 0
	for seed := range uint64(40) {
		source := generate.NewSource(generate.Tangled, seed)
		p := source.Policy()
		p.Properties[0].Alone = true // which the engines always accept
		v := evolve(t, IncFwd2(), p)
		for step := range 30 {
			change := source.Change(v.edits.Snapshot())
			_, err := v.edits.Apply(&change)
			require.NoError(t, err)
			result := v.decide()
			fresh, want := v.afresh()
			require.Equal(t, want.verdict, result.Verdict, "seed %d, step %d", seed, step)
			if result.Reuse.Kind == engine.Resumed && !v.latest.helpers.IsEmpty() {
				require.Equal(t, fingerprintOf(fresh), fingerprintOf(v.solver), "seed %d, step %d", seed, step)
				resumed++
			}
		}
	}
	require.Greater(t, resumed, 50)
}

func TestRolesWithManySeniorsAddNoStates(t *testing.T) {
	// Each department's first office can be taken and given back, and the goal needs one department both ways.
	const departments, offices = 4, 13
	text := "roles g\nuser u\nnever: u has g\n"
	for d := range departments {
		text += fmt.Sprintf("roles d%[1]d, out%[1]d\ncan_assign(true, true, d%[1]do0)\ncan_revoke(true, d%[1]do0)\n", d)
		text += fmt.Sprintf("can_assign(true, d%[1]d and out%[1]d, g)\ncan_assign(true, g and not d%[1]d, out%[1]d)\n", d)
		for o := range offices {
			text += fmt.Sprintf("roles d%[1]do%[2]d\nhierarchy d%[1]do%[2]d > d%[1]d\n", d, o)
		}
	}
	doc, err := syntax.Parse("test.policy", text, syntax.FormatPolicy)
	require.NoError(t, err)
	result := evolve(t, IncFwd2(), doc.Policy).decide()
	require.Equal(t, policy.Unreachable, result.Verdict)
	require.Equal(t, engine.Stats{States: 1 << departments, Transitions: departments << departments}, result.Stats)
}

func TestACancelledDecideLeavesLaterOnesRight(t *testing.T) {
	for name, e := range incrementals() {
		t.Run(name, func(t *testing.T) {
			cancelled := 0
			for seed := range uint64(30) {
				p, changes := churn(t, seed, 60)
				v := evolve(t, e, p)
				for step, change := range changes {
					if _, err := v.Session.Decide(testenv.WithPolls(t.Context(), 1+step*step%47)); err != nil {
						require.ErrorIs(t, err, context.DeadlineExceeded)
						cancelled++
					}
					if v.change(change); step%3 == 2 {
						result := v.decide()
						fresh, want := v.afresh()
						require.Equal(t, want.verdict, result.Verdict, "seed %d, step %d", seed, step)
						if result.Reuse.Kind == engine.Resumed {
							require.Equal(t, fingerprintOf(fresh), fingerprintOf(v.solver), "seed %d, step %d", seed, step)
						}
					}
				}
			}
			require.Greater(t, cancelled, 30)
		})
	}
}

// A stored graph that kept its dead parts would differ from the fresh one, in its size first.
func TestNothingPilesUpOverALongSequence(t *testing.T) {
	p, changes := churn(t, 7, 2000)
	for _, e := range []engine.Incremental{IncFwd2(), IncBack()} {
		v := evolve(t, e, p)
		for _, change := range changes {
			v.change(change).decide()
		}
		for _, change := range slices.Backward(changes) {
			v.change(generate.Inverse(change))
		}
		result := v.decide()
		fresh, want := v.afresh()
		require.Equal(t, policy.Unreachable, result.Verdict)
		require.Equal(t, want.stats, result.Stats)
		require.LessOrEqual(t, len(v.names), v.model.Vars)
		if fresh, isBackward := fresh.(*storedBackward); isBackward {
			require.Len(t, v.backward().graph.labels, len(fresh.graph.labels))
			require.Len(t, v.backward().airs.all, len(fresh.airs.all))
			require.Equal(t, fresh.airs.sets.Len(), v.backward().airs.sets.Len())
		}
	}
}

func TestStatesWidenWhenMoreRolesBecomeRelevant(t *testing.T) {
	rules := []string{"!b > a", "!a > b", "revoke a", "revoke b", "a b > g", "> c0"}
	for i := range 70 {
		rules = append(rules, fmt.Sprintf("c%d > c%d", i, i+1))
	}
	for _, e := range []engine.Incremental{IncFwd2(), IncBack()} {
		s := newSketch("", "g", rules...)
		v := evolve(t, e, s.Policy)
		v.decide()
		result := v.change(s.add("c70 a b > g")).decide()
		fresh, _ := v.afresh()
		require.Equal(t, engine.Resumed, result.Reuse.Kind)
		require.Equal(t, fingerprintOf(fresh), fingerprintOf(v.solver))
		require.Equal(t, policy.Reachable, v.change(s.add("c70 a > g")).decide().Verdict)
	}
}
