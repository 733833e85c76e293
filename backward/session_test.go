package backward

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/support/bitset"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// watched lets a test reach the latest session of an engine.
type watched struct {
	symbolic
	latest *session
}

func (w *watched) Open(m *translate.Model) engine.Session {
	w.latest = w.symbolic.Open(m).(*session)
	return w.latest
}

// reachesGoal follows a cube's decoration under the current rules, knowing of its users only what the cube says.
func reachesGoal(s *search, n *node) bool {
	var users []system.LitSet
	for i, conjunction := range n.cube {
		users = append(users, bitset.New[logic.Lit](s.system.Lits()))
		users[i].AddAll(conjunction)
	}
	isMet := func(c logic.Conjunction) bool {
		return slices.ContainsFunc(users, func(user system.LitSet) bool { return user.HasAll(c) })
	}
	for ; n.parent != nil; n = n.parent {
		a, user := n.action, users[n.binding.User]
		isCurrent := slices.ContainsFunc(s.system.Rules, func(r logic.Rule) bool {
			return !r.Deleted && r.Origin == a.Origin && r.Effect == a.Effect && slices.Equal(r.Pre, a.Pre) && slices.Equal(r.Admin, a.Admin)
		})
		if !isCurrent || !user.HasAll(a.Pre) || !a.trusted && !isMet(a.Admin) {
			return false
		}
		system.Set(user, a.Effect)
	}
	return slices.ContainsFunc(s.system.Goals, isMet)
}

// inspect checks the decorations. While Filter is put off, it checks those that Filter would keep.
func (w *watched) inspect(t *testing.T, m *translate.Model, result engine.Result) {
	checkProof(t, m, result)
	s := w.latest.search
	for _, n := range s.kept {
		doomed := s.pending.filter && (&run{start: n}).usesWithdrawn()
		require.True(t, doomed || reachesGoal(s, n), "the decoration of %v", n.cube)
	}
}

func TestSessionAgreesAtEveryStep(t *testing.T) {
	w := &watched{symbolic: tuned(t)}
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
			w := &watched{symbolic: s.engine(plain)}
			shapes := []generate.Shape{generate.Separate, generate.Crowd}
			enginetest.Suite{Shapes: shapes, Seeds: 2, Steps: 30, Inspect: w.inspect}.AgreesAtEveryStep(t, w)
		}
	})
}

// impatient ends after some polls.
type impatient struct {
	context.Context
	polls int
}

func (c *impatient) Err() error {
	if c.polls--; c.polls < 0 {
		return context.Canceled
	}
	return nil
}

// interrupted begins a question after each edit, and is cancelled a little later each time.
type interrupted struct {
	symbolic
	t              *testing.T
	edits, cutOffs int
}

func (i *interrupted) Open(m *translate.Model) engine.Session {
	return interruptedSession{i.symbolic.Open(m), i}
}

type interruptedSession struct {
	engine.Session
	owner *interrupted
}

func (s interruptedSession) Changed(delta logic.Delta) {
	s.Session.Changed(delta)
	s.owner.edits++
	_, err := s.Decide(&impatient{s.owner.t.Context(), s.owner.edits % 7})
	if errors.Is(err, context.Canceled) {
		s.owner.cutOffs++
	} else {
		require.NoError(s.owner.t, err)
	}
}

func TestCancelledQuestionLeavesLaterOnesRight(t *testing.T) {
	e := &interrupted{symbolic: tuned(t), t: t}
	enginetest.Suite{Seeds: 10, Steps: 80, Inspect: inspect}.AgreesAtEveryStep(t, e)
	require.Greater(t, e.cutOffs, 100)
}

func TestWorkIsPutOffWhileTheRunStands(t *testing.T) {
	s := tell(t, tuned(t), twoRoads)
	first := s.after(policy.Reachable)
	size := s.search.size()
	for _, change := range []string{"add can_assign(true, true, g)", "delete can_assign(true, c, g)"} {
		result := s.after(policy.Reachable, change)
		require.Equal(t, engine.RunReplays, result.Reuse.Kind)
		require.Same(t, &first.Moves[0], &result.Moves[0])
		require.Equal(t, size, s.search.size())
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
		cubes[half], sizes[half] = max(cubes[half], result.Stats.Cubes), max(sizes[half], s.search.size())
		verdicts[result.Verdict]++
	}
	t.Log(cubes, sizes, verdicts)
	require.Len(t, verdicts, 2)
	require.Less(t, cubes[1], 2*cubes[0])
	require.Less(t, sizes[1], 2*sizes[0])
	require.Less(t, len(s.search.rules.actions), 2*len(p.Rules))
}

func TestOvergrownSearchIsDropped(t *testing.T) {
	s := tell(t, tuned(t), twoRoads)
	s.after(policy.Reachable)
	for range maxGrowth * minNeed {
		s.search.frontier.push(step{}, outOfReach)
	}
	require.Equal(t, engine.Scratch, s.after(policy.Reachable, "delete can_assign(true, a, g)").Reuse.Kind)
	require.Less(t, s.search.size(), 10)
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
