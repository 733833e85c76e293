package backward_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

const example1 = `
roles r1, r2, r3, r4, r5, r6, r7, r8
user u1: r1, r4, r7
can_assign(true, r1, r2)
can_assign(true, r2, r3)
can_assign(true, r3 and not r4, r5)
can_assign(true, r5, r6)
can_assign(true, not r2, r7)
can_assign(true, r7, r8)
can_revoke(true, r1)
can_revoke(true, r2)
can_revoke(true, r3)
can_revoke(true, r5)
can_revoke(true, r6)
can_revoke(true, r7)
never "goal": u1 has r6
`

// formula3 is the fix-point of the paper's Example 2.
func formula3() []string { return []string{"u r6", "u r5", "u r3 ¬r4", "u r2 ¬r4", "u r1 ¬r4"} }

// story is a policy under edit, with a session on its first property.
type story struct {
	*symbolic.Session
	model  *translate.Model
	t      testing.TB
	edits  *translate.Editor
	parser *syntax.ChangeParser
}

func follow(t testing.TB, e symbolic.Engine, p *policy.Policy) *story {
	s := &story{t: t, edits: translate.NewEditor(p)}
	m := s.edits.Follow(p.Properties[0], func(delta logic.Delta) { s.Changed(delta) })
	s.model = m
	s.Session = e.Open(m).(*symbolic.Session)
	return s
}

func tell(t testing.TB, e symbolic.Engine, text string) *story {
	doc, err := syntax.Parse("test", text, syntax.FormatPolicy)
	require.NoError(t, err)
	s := follow(t, e, doc.Policy)
	s.parser = syntax.NewChangeParser(doc, "changes")
	return s
}

func (s *story) apply(change policy.Change) {
	if _, err := s.edits.Apply(&change); err != nil {
		s.t.Fatal(err)
	}
}

// after makes the changes and returns an answer whose evidence has been checked.
func (s *story) after(want policy.Verdict, changes ...string) engine.Result {
	s.t.Helper()
	for _, line := range changes {
		change, _, err := s.parser.ParseLine(1, line)
		require.NoError(s.t, err)
		s.apply(*change)
	}
	result, err := s.Decide(s.t.Context())
	require.NoError(s.t, err)
	require.Equal(s.t, want, result.Verdict)
	checkEvidence(s.t, s.model, result)
	return result
}

func checkEvidence(t testing.TB, m *translate.Model, result engine.Result) {
	t.Helper()
	if result.Verdict == policy.Reachable {
		_, err := m.Trace(t.Context(), result.Moves)
		require.NoError(t, err)
	}
	checkProof(t, m, result)
}

// cubes spells out B, with u for "x is the goal's user".
func (s *story) cubes() (texts []string) {
	for _, cube := range s.Search.Cubes() {
		var words []string
		for _, l := range slices.Concat(cube...) {
			word := "u"
			if role, isRole := s.model.Role(l.Var()); isRole {
				word = s.model.Policy.Roles[role]
			}
			if l.Negative() {
				word = "¬" + word
			}
			words = append(words, word)
		}
		texts = append(texts, strings.Join(words, " "))
	}
	return texts
}

func TestExamples1And2(t *testing.T) {
	eachSolver(t, func(t *testing.T, solver *shared) {
		s := tell(t, solver.engine(true), example1)
		s.after(policy.Unreachable)
		require.Equal(t, formula3(), s.cubes())
		tell(t, solver.engine(false), example1).after(policy.Unreachable)
	})
}

func TestExample3(t *testing.T) {
	eachSolver(t, func(t *testing.T, solver *shared) {
		s := tell(t, solver.engine(true), example1)
		s.after(policy.Unreachable)
		for _, change := range []string{"add can_assign(true, r3, r7)", "add can_assign(true, r1, r3)"} {
			require.Equal(t, engine.ProofHolds, s.after(policy.Unreachable, change).Reuse.Kind)
			require.Equal(t, formula3(), s.cubes())
		}
		result := s.after(policy.Reachable, "add can_assign(true, r1, r5)")
		require.Equal(t, engine.Reuse{Kind: engine.Resumed, Kept: 5}, result.Reuse)
		require.Equal(t, append(formula3(), "u r1"), s.cubes())
	})
}

func TestExample4(t *testing.T) {
	s := tell(t, share(t, "embedded").engine(true), example1)
	s.after(policy.Unreachable)
	result := s.after(policy.Unreachable, "delete can_assign(true, r2, r3)")
	require.Equal(t, engine.ProofHolds, result.Reuse.Kind)
	require.Zero(t, result.Stats.SolverCalls)
	require.Equal(t, formula3(), s.cubes(), "Filter is put off")
	s.Search.Filter()
	require.Equal(t, formula3()[:3], s.cubes())
}

func plainAndTuned(t *testing.T, test func(e symbolic.Engine)) {
	for _, plain := range []bool{true, false} {
		test(share(t, "embedded").engine(plain))
	}
}

// Line 17 of Procedure 3 would skip this rule, since ∃x.¬r4(x) does not imply B.
func TestAddedRuleCountsThoughItsTargetDoesNotImplyB(t *testing.T) {
	plainAndTuned(t, func(e symbolic.Engine) {
		s := tell(t, e, example1)
		s.after(policy.Unreachable)
		s.after(policy.Reachable, "add can_revoke(true, r4)")
	})
}

func TestFilterReopensWhatARemovedCubeSubsumed(t *testing.T) {
	plainAndTuned(t, func(e symbolic.Engine) {
		s := tell(t, e, `
roles p, q, g
user u: q
can_assign(true, p, g)
can_assign(true, p and q, g)
never "goal": u has g`)
		s.after(policy.Unreachable)
		if e.Plain {
			require.Equal(t, []string{"u g", "u p"}, s.cubes())
		}
		s.after(policy.Unreachable, "delete can_assign(true, p, g)")
		s.after(policy.Reachable, "add can_assign(true, true, p)")
	})
}

const twoRoads = `
roles a, b, c, g
user u: a, b
can_assign(true, a, g)
can_assign(true, c, g)
can_assign(true, b, c)
never "goal": u has g`

func TestSearchThatFoundARunKeepsItsFrontier(t *testing.T) {
	s := tell(t, share(t, "embedded").engine(true), twoRoads)
	s.after(policy.Reachable)
	require.Equal(t, []string{"u g", "u a"}, s.cubes())
	result := s.after(policy.Reachable, "delete can_assign(true, a, g)")
	require.Equal(t, engine.Resumed, result.Reuse.Kind)
	require.Equal(t, []string{"u g", "u c", "u b"}, s.cubes())
}
