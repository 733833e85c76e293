package backward_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/backward"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/symbolic"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/solver"
	"github.com/rolereach/rolereach/translate"
)

// shared lends one solver to many searches, and counts its answers.
type shared struct {
	solver.Solver
	covered, initial map[bool]int
}

func (s *shared) Covered(ctx context.Context, c logic.Cube, by []logic.Cube) ([]int, error) {
	answer, err := s.Solver.Covered(ctx, c, by)
	s.covered[answer != nil]++
	return answer, err
}

func (s *shared) Initial(ctx context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error) {
	match, err := s.Solver.Initial(ctx, c, classes)
	s.initial[match != nil]++
	return match, err
}

func (*shared) Close() error { return nil }

func (s *shared) engine(plain bool) symbolic.Engine {
	return symbolic.Engine{Solver: func() solver.Solver { return s }, Plain: plain}
}

func share(t testing.TB, name string) *shared {
	t.Helper()
	if name != "embedded" {
		testenv.Program(t, name)
	}
	newSolver, err := solver.Find(name)
	require.NoError(t, err)
	s := &shared{newSolver(), map[bool]int{}, map[bool]int{}}
	t.Cleanup(func() { require.NoError(t, s.Solver.Close()) })
	return s
}

func eachSolver(t *testing.T, test func(t *testing.T, s *shared)) {
	for _, name := range []string{"embedded", "z3", "cvc5"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, share(t, name))
		})
	}
}

func tuned(t testing.TB) symbolic.Engine { return share(t, "embedded").engine(false) }

func checkProof(t testing.TB, m *translate.Model, result engine.Result) {
	t.Helper()
	if result.Verdict != policy.Unreachable {
		return
	}
	proof, err := result.Prove(t.Context())
	require.NoError(t, err)
	if err := certificate.CheckProof(t.Context(), m.Policy, m.Property, proof); err != nil {
		t.Fatalf("%v\n%s", err, generate.Describe(m.Policy))
	}
}

func TestAgreesWithExhaustiveSearch(t *testing.T) {
	eachSolver(t, func(t *testing.T, s *shared) {
		seeds := 30
		if s.Solver == solver.Embedded() {
			seeds = 350
		}
		tally := enginetest.Suite{Seeds: seeds}.Agrees(t, s.engine(false))
		require.Greater(t, min(tally[policy.Reachable], tally[policy.Unreachable]), 2*seeds)
		require.Len(t, s.initial, 2, "the solver must give both answers about the initial state")
	})
}

func TestAnInstanceAgreesWithExhaustiveSearch(t *testing.T) {
	suite := enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 150, Partial: true}
	require.Less(t, suite.Agrees(t, symbolic.Engine{Instance: true})[policy.Unknown], 10)
}

func TestHardShapesAgreeWithExhaustiveSearch(t *testing.T) {
	enginetest.Suite{Shapes: generate.HardShapes(), Seeds: 200}.Agrees(t, symbolic.Engine{})
}

func TestThePlainProcedureCountsEachRealCall(t *testing.T) {
	s := share(t, "embedded")
	result := tell(t, s.engine(true), example1).after(policy.Unreachable)
	initial, covered := s.initial[false]+s.initial[true], s.covered[false]+s.covered[true]
	require.Equal(t, initial+covered, result.Stats.SolverCalls)
	require.Equal(t, result.Stats.Cubes, initial, "each cube of B is checked against the initial state")
	require.Equal(t, result.Stats.Cubes, s.covered[false], "each cube of B has failed the fix-point check")
}

func TestSuggestionsAreNeverTrusted(t *testing.T) {
	suggesting := enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		var everyPair []logic.Cube
		for a := range logic.Var(s.Vars) {
			for b := range a {
				everyPair = append(everyPair, logic.Cube{{b.Neg(), a.Pos()}}, logic.Cube{{b.Pos(), a.Pos()}}, logic.Cube{{b.Pos()}, {a.Pos()}})
			}
		}
		search := backward.New(s, backward.Options{})
		search.Suggest(everyPair)
		return symbolic.Resume(search)(meter)
	})
	enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 60}.Agrees(t, suggesting)
}

func TestExactCubesTakeOverFromAFullOracle(t *testing.T) {
	fullAtOnce := enginetest.Solving(func(meter *method.Meter, s *logic.System) (method.Answer, error) {
		search := backward.New(s, backward.Options{})
		require.NoError(t, search.AbandonCandidates())
		answer, err := symbolic.Resume(search)(meter)
		require.Zero(t, answer.Stats.States)
		return answer, err
	})
	enginetest.Suite{Seeds: 100}.Agrees(t, fullAtOnce)
}

func TestPlainProcedureAgreesWithExhaustiveSearch(t *testing.T) {
	eachSolver(t, func(t *testing.T, s *shared) {
		shapes := []generate.Shape{generate.Separate, generate.Shared, generate.Crowd}
		enginetest.Suite{Shapes: shapes, Seeds: 8}.Agrees(t, s.engine(true))
		require.Greater(t, min(s.covered[true], s.covered[false], s.initial[false]), 30)
	})
}

func decide(t testing.TB, e symbolic.Engine, p *policy.Policy, property policy.Property) engine.Result {
	t.Helper()
	m := translate.Compile(p, property)
	result, err := e.Decide(t.Context(), m)
	require.NoError(t, err)
	checkEvidence(t, m, result)
	return result
}

func parse(t *testing.T, text string) *policy.Policy {
	t.Helper()
	doc, err := syntax.Parse("test", text, "")
	require.NoError(t, err)
	return doc.Policy
}

func decideText(t *testing.T, text string) engine.Result {
	t.Helper()
	p := parse(t, text)
	return decide(t, tuned(t), p, p.Properties[0])
}

func TestPublicPolicies(t *testing.T) {
	read := func(t *testing.T, name string) string {
		text, err := os.ReadFile(filepath.Join(testenv.Corpus(t), name))
		require.NoError(t, err)
		return string(text)
	}
	eachSolver(t, func(t *testing.T, s *shared) {
		for _, row := range strings.Split(strings.TrimSpace(read(t, "expected.tsv")), "\n")[1:] {
			fields := strings.Fields(row)
			doc, err := syntax.Parse(fields[0], read(t, fields[0]), "")
			require.NoError(t, err)
			if fields[1] != "-" {
				require.NoError(t, doc.Override(frontend.Overrides{Goal: strings.Split(fields[1], ",")}))
			}
			var verdicts []string
			for _, property := range doc.Policy.Properties {
				result := decide(t, s.engine(false), doc.Policy, property)
				require.Less(t, result.Stats.Cubes, 1000, fields[0])
				verdicts = append(verdicts, result.Verdict.String())
			}
			require.Equal(t, fields[2], strings.Join(verdicts, ","), fields[0])
		}
	})
}

func TestHierarchyIsNotMultipliedOut(t *testing.T) {
	text, needs := "roles Admin, Goal\nuser root: Admin\nuser u\n", []string{}
	for i := range 25 {
		junior := fmt.Sprintf("j%d", i)
		text, needs = text+"roles "+junior+"\n", append(needs, junior)
		for k := range 3 {
			text += fmt.Sprintf("roles s%[1]d_%[2]d\nhierarchy s%[1]d_%[2]d > %[3]s\n", i, k, junior)
			text += fmt.Sprintf("can_assign(Admin, true, s%[1]d_%[2]d)\ncan_revoke(Admin, s%[1]d_%[2]d)\n", i, k)
		}
	}
	text += "can_assign(Admin, " + strings.Join(needs, " and ") + ", Goal)\nnever \"goal\": u has Goal\n"
	for extra, want := range map[string]policy.Verdict{"": policy.Reachable, "exclusive j7, j19": policy.Unreachable} {
		result := decideText(t, text+extra)
		require.Equal(t, want, result.Verdict)
		require.Less(t, result.Stats.Cubes, 200)
	}
}

func TestOnlyTheClassesThatMatterGetKnownStates(t *testing.T) {
	var text strings.Builder
	text.WriteString("roles Boss, Key, Prize\nuser boss: Boss\ncan_assign(Boss, Key, Prize)\nnever: anyone has Prize\n")
	for i := range 200 {
		fmt.Fprintf(&text, "roles Team%d\nuser member%[1]d: Team%[1]d\ncan_assign(Boss, Team%[1]d, Key)\n", i)
	}
	result := decideText(t, text.String())
	require.Equal(t, policy.Reachable, result.Verdict)
	require.Positive(t, result.Stats.States)
	require.Less(t, result.Stats.States, 10)
}

func TestHeadCountsAreReal(t *testing.T) {
	const twoOffices = `
roles A, B, Half, Goal
user u
can_assign(true, not B, A)
can_assign(true, not A, B)
can_assign(A, true, Half)
can_assign(B, Half, Goal)
never "goal": u has Goal
`
	require.Equal(t, policy.Unreachable, decideText(t, twoOffices).Verdict)
	require.Equal(t, policy.Reachable, decideText(t, twoOffices+"user v").Verdict)
	require.Equal(t, policy.Reachable, decideText(t, twoOffices+"roles Guest\nnewcomers: Guest").Verdict)
}

// While its administrator is abstracted, the first rule's cube subsumes the only one that leads to a run.
func TestRefiningReopensWhatAnAbstractedRuleSubsumed(t *testing.T) {
	s := tell(t, tuned(t), `
roles A, p, q, r, s, g
user u: q, r, s
can_assign(A, p, g)
can_assign(true, p and q, g)
can_assign(true, not p, A)
can_assign(true, not A and q and r and s, p)
never "goal": u has g`)
	require.NoError(t, s.Search.AbandonCandidates())
	s.after(policy.Reachable)
	require.Contains(t, s.cubes(), "u p q")
}

// failing gives no answers while it is broken.
type failing struct {
	solver.Solver
	broken bool
}

func (f *failing) Initial(ctx context.Context, c logic.Cube, classes []logic.Class) ([]logic.ClassID, error) {
	if f.broken {
		return nil, errors.New("the solver died")
	}
	return f.Solver.Initial(ctx, c, classes)
}

func TestSolverFailureIsUnknownAndLosesNothing(t *testing.T) {
	f := &failing{share(t, "embedded"), true}
	s := tell(t, symbolic.Engine{Solver: func() solver.Solver { return f }}, twoRoads)
	require.Equal(t, "the solver died", s.after(policy.Unknown).Reason)
	f.broken = false
	s.after(policy.Reachable)
}
