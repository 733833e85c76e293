package auto_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/auto"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/enginetest"
	"github.com/rolereach/rolereach/internal/testkit/testenv"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

var oneCore = auto.Engine{Jobs: 1}

func TestSessionsAgreeWithExhaustiveSearchAtEveryStep(t *testing.T) {
	reused := map[engine.ReuseKind]int{}
	enginetest.Suite{
		Shapes: generate.AllShapes(), Seeds: 25, Steps: 50,
		Inspect: func(_ *testing.T, _ *translate.Model, result engine.Result) { reused[result.Reuse.Kind]++ },
	}.AgreesAtEveryStep(t, oneCore)
	for _, kind := range []engine.ReuseKind{engine.RunReplays, engine.RunRepaired, engine.ProofHolds, engine.Resumed} {
		require.Greater(t, reused[kind], 20, kind.String())
	}
}

// interrupted is an engine whose sessions are cut short at a random point before each question is asked in earnest.
type interrupted struct {
	auto.Engine
	cuts *int
}

func (i interrupted) Open(m *translate.Model) engine.Session {
	return interruptedSession{i.Engine.Open(m), rand.New(rand.NewPCG(1, uint64(len(m.Rules)))), i.cuts}
}

type interruptedSession struct {
	engine.Session
	random *rand.Rand
	cuts   *int
}

func (s interruptedSession) Decide(ctx context.Context) (engine.Result, error) {
	if _, err := s.Session.Decide(testenv.WithPolls(ctx, s.random.IntN(12))); err != nil {
		*s.cuts++
	}
	return s.Session.Decide(ctx)
}

func TestAStepThatTimedOutLeavesLaterStepsRight(t *testing.T) {
	cuts := 0
	enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 10, Steps: 40}.AgreesAtEveryStep(t, interrupted{oneCore, &cuts})
	require.Greater(t, cuts, 100)
}

func TestSessionsAgreeWithFreshSearchesOnLargerPolicies(t *testing.T) {
	for family, arguments := range map[string]generate.Arguments{
		"mixed": {"roles": 60}, "choices": {"pairs": 10}, "quorum": {"seats": 4, "staff": 3}, "campus": {"users": 8}, "wide": {"roles": 2500},
	} {
		p, err := generate.Named(family, 1, arguments)
		require.NoError(t, err)
		changes, err := generate.Changes(p, generate.ChangeParameters{Count: 30_000 / (300 + len(p.Rules)), Relevant: true})
		require.NoError(t, err)
		edits := translate.NewEditor(p)
		var session engine.Session
		m := edits.Follow(p.Properties[0], func(delta logic.Delta) { session.Changed(delta) })
		session = oneCore.Open(m)
		for step := range changes {
			got, err := session.Decide(t.Context())
			require.NoError(t, err)
			want, err := oneCore.Decide(t.Context(), translate.Compile(edits.Snapshot(), m.Property))
			require.NoError(t, err)
			require.Equal(t, want.Verdict, got.Verdict, "%s, step %d", family, step)
			evidenceOf(t, m, got)
			_, err = edits.Apply(&changes[step])
			require.NoError(t, err)
		}
	}
}

// evidenceOf checks a result's run or proof, and returns it.
func evidenceOf(t *testing.T, m *translate.Model, result engine.Result) (*policy.Trace, *evidence.Proof) {
	t.Helper()
	if result.Verdict == policy.Reachable {
		trace, err := m.Trace(t.Context(), result.Moves)
		require.NoError(t, err)
		return trace, nil
	}
	proof, err := result.Prove(t.Context())
	require.NoError(t, err)
	require.NoError(t, certificate.CheckProof(t.Context(), m.Policy, m.Property, proof))
	return nil, proof
}

// staleHints starts from the evidence for the policy without its last rules, less the first step of a run.
type staleHints struct {
	t *testing.T
}

func (s staleHints) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	other := *m.Policy
	other.Rules = other.Rules[:len(other.Rules)*3/4]
	before := translate.Compile(&other, m.Property)
	result, err := oneCore.Decide(ctx, before)
	require.NoError(s.t, err)
	trace, proof := evidenceOf(s.t, before, result)
	if trace != nil && len(trace.Steps) > 0 {
		trace.Steps = trace.Steps[1:]
	}
	return oneCore.DecideFrom(ctx, m, trace, proof)
}

func TestStaleEvidenceNeverChangesAVerdict(t *testing.T) {
	enginetest.Suite{Shapes: generate.AllShapes(), Seeds: 150}.Agrees(t, staleHints{t})
}
