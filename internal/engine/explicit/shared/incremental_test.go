package shared

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/explicit"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// evolving is a policy with a session that follows it.
type evolving struct {
	*translate.Editor
	t       testing.TB
	model   *translate.Model
	session engine.Session
	search  *incremental
	parser  *syntax.ChangeParser
}

func follow(t testing.TB, p *policy.Policy, reductions Reductions) *evolving {
	e := &evolving{Editor: translate.NewEditor(p), t: t}
	e.model = e.Follow(p.Properties[0], func(delta logic.Delta) { e.session.Changed(delta) })
	e.session = explicit.Engine(func() explicit.Search {
		e.search = NewIncremental(reductions).(explicit.Engine)().(*incremental)
		return e.search
	}).Open(e.model)
	return e
}

func followText(t testing.TB, text string, reductions Reductions) *evolving {
	doc := parse(t, text)
	e := follow(t, doc.Policy, reductions)
	e.parser = syntax.NewChangeParser(doc, "test.changes")
	return e
}

func (e *evolving) apply(change policy.Change) {
	_, err := e.Apply(&change)
	require.NoError(e.t, err)
}

// overturn keeps the next answer from being the last one again.
func (e *evolving) overturn() { e.session.Changed(logic.Delta{Regrouped: true}) }

// after makes the changes and decides.
func (e *evolving) after(lines ...string) engine.Result {
	e.t.Helper()
	for _, line := range lines {
		change, _, err := e.parser.ParseLine(1, line)
		require.NoError(e.t, err)
		e.apply(*change)
	}
	result, err := e.session.Decide(e.t.Context())
	require.NoError(e.t, err)
	if result.Verdict == policy.Reachable {
		_, err = e.model.Trace(e.t.Context(), result.Moves)
		require.NoError(e.t, err)
	}
	return result
}

func TestIncrementalAgreesAtEveryStep(t *testing.T) {
	for _, reductions := range []Reductions{{}, only(0), only(everyReduction &^ staticUsers)} {
		kinds := map[engine.ReuseKind]bool{}
		enginetest.Suite{
			Seeds: 6 * *effort, Steps: 20,
			Inspect: func(_ *testing.T, _ *translate.Model, result engine.Result) { kinds[result.Reuse.Kind] = true },
		}.AgreesAtEveryStep(t, NewIncremental(reductions))
		require.Equal(t, map[engine.ReuseKind]bool{engine.Scratch: true, engine.RunReplays: true, engine.ProofHolds: true, engine.Resumed: true}, kinds)
	}
}

// An updated graph is the one that a fresh search would build, whatever was cancelled on the way.
func TestUpdatedGraphEqualsAFreshOne(t *testing.T) {
	for seed := range uint64(40 * *effort) {
		random := rand.New(rand.NewPCG(seed, 5))
		p, other := teamwork(random, 3, 4), teamwork(random, 3, 4)
		next := func(*policy.Policy) policy.Change {
			pool := []*policy.Policy{p, other}[random.IntN(2)].Rules
			return policy.Change{Edit: policy.Edit(random.IntN(2)), Rule: pool[random.IntN(len(pool))]}
		}
		if shapes := generate.Shapes(); seed%2 == 0 {
			source := generate.NewSource(shapes[random.IntN(len(shapes))], seed)
			p, next = source.Policy(), source.Change
		}
		e := follow(t, p, someReductions(random))
		for step := range 30 {
			e.apply(next(e.Snapshot()))
			e.overturn() // so that every step updates the graph
			if _, err := e.session.Decide(testenv.WithPolls(t.Context(), random.IntN(60))); err != nil {
				require.ErrorIs(t, err, context.DeadlineExceeded)
				if random.IntN(2) == 0 {
					continue
				}
			}
			requireFresh(t, e, fmt.Sprintf("seed %d, step %d", seed, step))
		}
	}
}

func requireFresh(t *testing.T, e *evolving, label string) {
	t.Helper()
	e.overturn()
	got := e.after()
	require.Equal(t, decide(t, e.model, Options{Jobs: 1}).Verdict, got.Verdict, label)
	if got.Verdict == policy.Unreachable {
		fresh := incremental{reductions: e.search.reductions, layout: e.search.layout}
		want, err := fresh.Decide(t.Context(), e.model, engine.Result{})
		require.NoError(t, err)
		require.Equal(t, want.Stats.States, got.Stats.States, label)
	}
}

func TestOnlyNewTransitionsAreComputed(t *testing.T) {
	e := followText(t, ring(2, 4), only(0))
	first := e.after()
	require.Equal(t, engine.Reuse{}, first.Reuse)
	require.Equal(t, 15*15, first.Stats.States)

	// The new rule fires for either user in one role set, whatever the other holds.
	added := e.after("add can_assign(true, r1 and not r2 and not r3, r0)")
	require.Equal(t, engine.Reuse{Kind: engine.Resumed, Kept: 15 * 15}, added.Reuse)
	require.Equal(t, engine.Stats{States: 15 * 15, Transitions: 2 * 15}, added.Stats)

	require.Equal(t, engine.ProofHolds, e.after("delete can_assign(true, not r1, r0)").Reuse.Kind)
	require.Equal(t, engine.ProofHolds, e.after("add can_assign(r0, not r1, spare)").Reuse.Kind)

	opened := e.after("add can_assign(true, r1 and r2 and r3, r0)")
	require.Equal(t, policy.Reachable, opened.Verdict)
	require.Equal(t, engine.Resumed, opened.Reuse.Kind)
	require.Less(t, opened.Stats.Transitions, 10)

	again := e.after("delete can_revoke(true, r0)")
	require.Equal(t, engine.RunReplays, again.Reuse.Kind)
	require.Same(t, &opened.Moves[0], &again.Moves[0])

	closed := e.after("delete can_assign(true, r1 and r2 and r3, r0)", "add can_revoke(true, r0)")
	require.Equal(t, policy.Unreachable, closed.Verdict)
	require.Equal(t, engine.Reuse{Kind: engine.Resumed, Kept: closed.Stats.States}, closed.Reuse)
	require.Zero(t, closed.Stats.Transitions)
}

func TestGraphOutlivesAChangeOfAssignmentButNotANewUser(t *testing.T) {
	e := followText(t, ring(2, 4), only(0))
	e.after()
	moved := e.after("add UA <u0,r2>")
	require.Equal(t, engine.Reuse{Kind: engine.Resumed, Kept: 15 * 15}, moved.Reuse)
	require.Zero(t, moved.Stats.Transitions)

	e.apply(policy.Change{Edit: policy.AddAssignment, NewUsers: []string{"u2"}, User: 2, Role: 2})
	grown := e.after()
	require.Equal(t, engine.Reuse{}, grown.Reuse)
	require.Equal(t, 15*15*15, grown.Stats.States)
}

func TestCancelledWorkIsKept(t *testing.T) {
	e := followText(t, ring(2, 4), only(0))
	_, err := e.session.Decide(testenv.WithPolls(t.Context(), 500))
	require.ErrorIs(t, err, context.DeadlineExceeded)
	rest, whole := e.after(), decide(t, e.model, Options{Reductions: only(0), Jobs: 1})
	require.Equal(t, whole.Stats.States, rest.Stats.States)
	require.Less(t, rest.Stats.Transitions, whole.Stats.Transitions-400)
}

func TestStatesOutOfReachAreCollected(t *testing.T) {
	const size = 15 * 15
	e := followText(t, ring(2, 4)+"roles x0, x1, x2, x3, x4", only(0))
	e.after()
	for held := 1; held < 32; held++ {
		// The target's other roles are part of each state, so each new set of them starts a new graph.
		for bit := range 5 {
			edit := map[bool]policy.Edit{true: policy.AddAssignment, false: policy.DeleteAssignment}[held>>bit&1 == 1]
			e.apply(policy.Change{Edit: edit, Role: policy.RoleID(6 + bit)})
		}
		require.Equal(t, engine.Reuse{}, e.after().Reuse)
		e.overturn()
		require.Equal(t, engine.Stats{States: size}, e.after().Stats)
		require.LessOrEqual(t, len(e.search.graph.nodes), 3*size+slack)
	}
}
