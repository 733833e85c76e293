package backward_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// watched lets a test reach the latest session of an engine.
type watched struct {
	symbolic.Engine
	latest *symbolic.Session
}

func (w *watched) Open(m *translate.Model) engine.Session {
	w.latest = w.Engine.Open(m).(*symbolic.Session)
	return w.latest
}

func (w *watched) inspect(t *testing.T, _ *translate.Model, _ engine.Result) {
	require.Empty(t, w.latest.Search.Misdecorated())
}

func TestAnInstanceAgreesAtEveryStep(t *testing.T) {
	tally := enginetest.Suite{Seeds: 8, Steps: 80, Partial: true}.AgreesAtEveryStep(t, symbolic.Engine{Instance: true})
	require.Less(t, 20*tally[policy.Unknown], tally[policy.Unreachable])
}

// Three roles exclude each other, and no two do, so only a candidate proves this.
func TestCandidatesAreKeptAcrossChanges(t *testing.T) {
	s := tell(t, tuned(t), `
roles a, b, c, d
user u
can_assign(true, not b or not c, a)
can_assign(true, not a or not c, b)
can_assign(true, not a or not b, c)
never "goal": u has a and b and c`)
	require.Positive(t, s.after(policy.Unreachable).Stats.States)
	lemmas := s.cubes()
	require.Equal(t, engine.ProofHolds, s.after(policy.Unreachable, "add can_assign(true, not a and d, c)").Reuse.Kind)
	require.Equal(t, lemmas, s.cubes())
	require.Equal(t, engine.Resumed, s.after(policy.Unreachable, "add can_assign(true, d, c)").Reuse.Kind)
	require.Subset(t, s.cubes(), lemmas)
	s.after(policy.Reachable, "add can_assign(true, true, d)")
}

func TestSessionAgreesAtEveryStep(t *testing.T) {
	w := &watched{Engine: tuned(t)}
	kinds := map[engine.ReuseKind]int{}
	enginetest.Suite{Seeds: 12, Steps: 120, Inspect: func(t *testing.T, m *translate.Model, result engine.Result) {
		w.inspect(t, m, result)
		kinds[result.Reuse.Kind]++
	}}.AgreesAtEveryStep(t, w)
	require.Greater(t, min(kinds[engine.RunReplays], kinds[engine.ProofHolds], kinds[engine.Resumed]), 100)
}

func TestSessionAgreesWithEachSolver(t *testing.T) {
	eachSolver(t, func(t *testing.T, s *shared) {
		for _, plain := range []bool{false, true} {
			w := &watched{Engine: s.engine(plain)}
			shapes := []generate.Shape{generate.Separate, generate.Crowd}
			enginetest.Suite{Shapes: shapes, Seeds: 2, Steps: 30, Inspect: w.inspect}.AgreesAtEveryStep(t, w)
		}
	})
}

// interrupted begins a question after each edit, and is cancelled a little later each time.
type interrupted struct {
	symbolic.Engine
	t              *testing.T
	edits, cutOffs int
}

func (i *interrupted) Open(m *translate.Model) engine.Session {
	return interruptedSession{i.Engine.Open(m), i}
}

type interruptedSession struct {
	engine.Session
	owner *interrupted
}

func (s interruptedSession) Changed(delta logic.Delta) {
	s.Session.Changed(delta)
	s.owner.edits++
	_, err := s.Decide(testenv.WithPolls(s.owner.t.Context(), s.owner.edits%7))
	if errors.Is(err, context.DeadlineExceeded) {
		s.owner.cutOffs++
	} else {
		require.NoError(s.owner.t, err)
	}
}

func TestCancelledQuestionLeavesLaterOnesRight(t *testing.T) {
	e := &interrupted{Engine: tuned(t), t: t}
	enginetest.Suite{Seeds: 10, Steps: 80}.AgreesAtEveryStep(t, e)
	require.Greater(t, e.cutOffs, 100)
}

func TestWorkIsPutOffWhileTheRunStands(t *testing.T) {
	s := tell(t, tuned(t), twoRoads)
	first := s.after(policy.Reachable)
	size := s.Search.Size()
	for _, change := range []string{"add can_assign(true, true, g)", "delete can_assign(true, c, g)"} {
		result := s.after(policy.Reachable, change)
		require.Equal(t, engine.RunReplays, result.Reuse.Kind)
		require.Same(t, &first.Moves[0], &result.Moves[0])
		require.Equal(t, size, s.Search.Size())
	}
}

func evolving(t testing.TB, roles int, seed uint64, count int) (*policy.Policy, []policy.Change) {
	p, err := generate.Named("mixed", seed, generate.Arguments{"roles": roles})
	require.NoError(t, err)
	changes, err := generate.Changes(p, generate.ChangeParameters{Count: count, Relevant: true, Seed: seed})
	require.NoError(t, err)
	return p, changes
}

func TestSessionStaysSmallOver10000Changes(t *testing.T) {
	p, changes := evolving(t, 20, 1, 10000)
	s := follow(t, tuned(t), p)
	var cubes, sizes [2]int
	verdicts := enginetest.Tally{}
	for i, change := range changes {
		s.apply(change)
		result, err := s.Decide(t.Context())
		require.NoError(t, err)
		if i%25 == 0 {
			require.Equal(t, decide(t, tuned(t), s.edits.Snapshot(), p.Properties[0]).Verdict, result.Verdict)
		}
		half := 2 * i / len(changes)
		cubes[half], sizes[half] = max(cubes[half], result.Stats.Cubes), max(sizes[half], s.Search.Size())
		verdicts[result.Verdict]++
	}
	t.Log(cubes, sizes, verdicts)
	require.Len(t, verdicts, 2)
	require.Less(t, cubes[1], 2*cubes[0])
	require.Less(t, sizes[1], 2*sizes[0])
	require.Less(t, s.Search.Actions(), 2*len(p.Rules))
}

func TestOvergrownSearchIsDropped(t *testing.T) {
	s := tell(t, share(t, "embedded").engine(true), twoRoads)
	s.after(policy.Reachable)
	s.Search.Overgrow()
	require.Equal(t, engine.Scratch, s.after(policy.Reachable, "delete can_assign(true, a, g)").Reuse.Kind)
	require.Less(t, s.Search.Size(), 10)
}

// BenchmarkChanges gives the time per change. It is flat if the two lengths cost the same.
func BenchmarkChanges(b *testing.B) {
	p, changes := evolving(b, 30, 1, 10000)
	e := tuned(b)
	resume := func(s *story) (engine.Result, error) { return s.Decide(b.Context()) }
	afresh := func(s *story) (engine.Result, error) { return e.Decide(b.Context(), s.model) }
	for _, c := range []struct {
		name   string
		count  int
		answer func(*story) (engine.Result, error)
	}{{"session/2000", 2000, resume}, {"session/10000", 10000, resume}, {"scratch/2000", 2000, afresh}} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				s := follow(b, e, p)
				for _, change := range changes[:c.count] {
					s.apply(change)
					if _, err := c.answer(s); err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.count), "ns/change")
		})
	}
}
