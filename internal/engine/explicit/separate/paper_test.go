package separate

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/policy"
)

func TestOnlyMixedRolesMakeTransitions(t *testing.T) {
	s := newSketch("n other", "g",
		"revoke n", "!n > p", "revoke p", // invisible, invisible, and never of use
		"p > m", "revoke m", "m > q", "q z !m > g", "> unrelated")
	// {p}, then {p, m, q} and {p, q}, which lead to each other.
	require.Equal(t, engine.Stats{States: 3, Transitions: 3}, evolve(t, IncFwd2(), s.Policy).decide().Stats)
}

func TestAnEdgeNeverRevokesARoleOfItsHead(t *testing.T) {
	result := evolve(t, IncBack(), newSketch("a", "a g", "revoke a", "!a > g").Policy).decide()
	require.Equal(t, policy.Unreachable, result.Verdict)
	require.Equal(t, engine.Stats{States: 1}, result.Stats)
}

// Section 4 writes V2 \ V1. That would forget a on the edge {a} → {b}, and let the user go on to g.
func TestAirsTakeTheRolesThatAnEdgeLeavesBehind(t *testing.T) {
	s := newSketch("a n", "g", "a !n > b", "b !a > g")
	v := evolve(t, IncBack(), s.Policy)
	v.decide()
	require.Equal(t, policy.Unreachable, v.change(s.add("revoke n")).decide().Verdict)
	require.Equal(t, policy.Reachable, v.change(s.add("revoke a")).decide().Verdict)
}

// Deleting the set that was computed along an edge is not enough, if each set knows only one edge.
func TestAnAirWithASecondDerivationSurvives(t *testing.T) {
	for _, deleted := range []string{"a > m", "b > m"} {
		s := newSketch("", "g", "> a", "> b", "a > m", "b > m", "m > k", "k > g")
		v := evolve(t, IncBack(), s.Policy)
		v.decide()
		require.Equal(t, policy.Reachable, v.change(s.delete(deleted)).decide().Verdict)
	}
}

// Nor is it enough if each set knows all its edges: a and b would support each other.
func TestAirsOnACycleDoNotKeepEachOtherAlive(t *testing.T) {
	s := newSketch("", "g", "> a", "a > b", "b > a", "b > k", "k > m", "m > g")
	v := evolve(t, IncBack(), s.Policy)
	require.Equal(t, policy.Reachable, v.decide().Verdict)
	require.Equal(t, policy.Unreachable, v.change(s.delete("> a")).decide().Verdict)
}

func TestACycleThatLeadsNowhereIsPruned(t *testing.T) {
	s := newSketch("", "g", "a > b", "b > a", "a > g", "a z > g")
	v := evolve(t, IncBack(), s.Policy)
	before := v.decide().Stats
	after := v.change(s.delete("a > g")).decide().Stats
	require.Equal(t, engine.Stats{States: before.States - 2, Transitions: before.Transitions - 3}, after)
}

// The graph's initial state lacks n, so "a negative role in the initial state" has to mean UA0.
func TestRevokingAnInitialNegativeRoleMatters(t *testing.T) {
	for _, e := range incrementals() {
		s := newSketch("n", "g", "revoke n", "!n > g")
		v := evolve(t, e, s.Policy)
		require.Equal(t, policy.Reachable, v.decide().Verdict)
		require.Equal(t, policy.Unreachable, v.change(s.delete("revoke n")).decide().Verdict)
		require.Equal(t, policy.Reachable, v.change(s.add("revoke n")).decide().Verdict)
	}
}

// Theorem 2 has no case for this: init is {x}, and init' is {p}, which only a revocation led to.
func TestARevocationThatBecomesInvisibleKeepsWhatItEnabled(t *testing.T) {
	s := newSketch("x", "g m", "revoke x", "!x > p", "x z > p", "p > m", "p !m > g")
	v := evolve(t, IncFwd2(), s.Policy)
	v.decide()
	result := v.change(s.delete("x z > p")).decide()
	require.Equal(t, policy.Reachable, result.Verdict)
	require.Equal(t, engine.Resumed, result.Reuse.Kind)
	require.Zero(t, v.forward().expanded)
}

// The third cases of Theorems 1 and 2: p becomes mixed, and then non-negative again.
func TestTheGraphIsReusedWhenARoleChangesItsKind(t *testing.T) {
	s := newSketch("", "g", "> p", "p !b > a", "p !a > b", "revoke a", "revoke b", "a b > g")
	needsAbsent := s.add("z !p > g")
	v := evolve(t, IncFwd2(), s.Policy)
	require.Equal(t, engine.Stats{States: 3, Transitions: 4}, v.decide().Stats)
	require.Equal(t, engine.Stats{States: 4, Transitions: 5}, v.change(needsAbsent).decide().Stats)
	require.Zero(t, v.forward().expanded)
	require.Equal(t, engine.Stats{States: 3, Transitions: 4}, v.change(generate.Inverse(needsAbsent)).decide().Stats)
	require.Zero(t, v.forward().expanded)
}

func TestWhichChangesEachEngineWorksOn(t *testing.T) {
	s := newSketch("", "g", "> p", "p !b > a", "p !a > b", "revoke a", "a b > g", "> other", "!n > p", "revoke p")
	const none, run, proof, resumed = engine.Scratch, engine.RunReplays, engine.ProofHolds, engine.Resumed
	steps := []struct {
		change                 policy.Change
		incfwd1, eager, lazily engine.ReuseKind
	}{
		{s.add("p > other"), proof, proof, proof},
		{s.add("revoke n"), proof, proof, proof},
		{s.delete("revoke a"), proof, resumed, proof},
		{s.add("a > b"), none, resumed, resumed},
		{s.add("revoke b"), run, resumed, run},
		{s.delete("revoke p"), run, run, run},
		{s.delete("a > b"), none, resumed, resumed},
		{policy.Change{Edit: policy.AddAssignment, User: 0, Role: s.role("a")}, proof, proof, proof},
		{policy.Change{Edit: policy.AddAssignment, User: 1, Role: s.role("a")}, none, none, none},
	}
	for name, e := range incrementals() {
		v := evolve(t, e, s.Policy)
		require.Equal(t, none, v.decide().Reuse.Kind)
		for i, step := range steps {
			want := map[string]engine.ReuseKind{"incfwd1": step.incfwd1, "incfwd2": step.eager, "incback": step.eager, "lazyinc": step.lazily}
			require.Equal(t, want[name], v.change(step.change).decide().Reuse.Kind, "%s, step %d", name, i)
		}
	}
}

func TestARunOutlivesTheRuleThatItWasFoundWith(t *testing.T) {
	for _, e := range incrementals() {
		s := newSketch("", "g", "> g")
		twin := s.add("> g")
		twin.Rule.Admin = policy.True()
		v := evolve(t, e, s.Policy)
		v.decide()
		require.Equal(t, engine.RunReplays, v.change(twin, s.delete("> g")).decide().Reuse.Kind)
	}
}

// reusing calls count after each change of each kind, on a policy whose whole graph has to be built.
func reusing(t *testing.T, e engine.Incremental, parameters generate.Parameters, count func(v *evolving, kind generate.ChangeKind) (done, afresh int)) {
	t.Helper()
	p, err := generate.Random(parameters)
	require.NoError(t, err)
	for _, kind := range generate.RuleKinds() {
		changes, err := generate.Changes(p, generate.ChangeParameters{Count: 10, Kinds: []generate.ChangeKind{kind}, Relevant: true, Independent: true})
		require.NoError(t, err)
		done, afresh := 0, 0
		for _, change := range changes {
			v := evolve(t, e, p)
			v.decide()
			if v.change(change).decide().Reuse.Kind == engine.Resumed {
				d, a := count(v, kind)
				done, afresh = done+d, afresh+a
			}
		}
		require.Greater(t, afresh, 500, kind)
		share := .5
		if kind == generate.DeleteCanRevoke {
			share = .9 // a new irrevocable role multiplies the airs
		}
		require.Less(t, float64(done), share*float64(afresh), kind)
	}
}

func TestIncFwd2ExpandsFewStates(t *testing.T) {
	parameters := generate.ForwardTable(false, 1)
	parameters.Mixed = .3
	reusing(t, IncFwd2(), parameters, func(v *evolving, kind generate.ChangeKind) (int, int) {
		if kind == generate.DeleteCanRevoke {
			require.Zero(t, v.forward().expanded)
		}
		fresh, _ := v.afresh()
		return v.forward().expanded, fresh.(*storedForward).graph.expanded
	})
}

func TestIncBackComputesFewEdges(t *testing.T) {
	parameters := generate.BackwardTable(false, 1)
	parameters.Roles, parameters.CanAssign, parameters.CanRevoke = 11, 45, 6
	reusing(t, IncBack(), parameters, func(v *evolving, kind generate.ChangeKind) (int, int) {
		if kind != generate.AddCanAssign {
			require.Zero(t, v.backward().graph.regressed)
		}
		solver, _ := v.afresh()
		fresh := solver.(*storedBackward)
		return v.backward().graph.regressed + v.backward().airs.followed, fresh.graph.regressed + fresh.airs.followed
	})
}
