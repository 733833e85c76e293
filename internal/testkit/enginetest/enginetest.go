// Package enginetest holds the property tests that every engine must pass: it
// agrees with exhaustive search on seeded random policies, and its evidence checks.
package enginetest

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Solving makes an engine of a method, which then gets the model with no reduction.
type Solving func(*method.Meter, *logic.System) (method.Answer, error)

// Decide runs the method.
func (solve Solving) Decide(ctx context.Context, m *translate.Model) (engine.Result, error) {
	answer, err := solve(method.NewMeter(ctx), &m.System)
	return answer.Result(m, "it cannot tell"), err
}

// Suite says which random policies an engine is tried on.
type Suite struct {
	Shapes []generate.Shape // generate.Shapes when empty
	Seeds  int              // policies of each shape
	Steps  int              // changes to each policy, for AgreesAtEveryStep
	// Partial lets the engine answer Unknown or say that it does not apply.
	Partial bool
	// Inspect, if set, is called with each answer once it has passed.
	Inspect func(t *testing.T, m *translate.Model, result engine.Result)
}

// Tally counts the answers of a run by verdict.
type Tally map[policy.Verdict]int

// Agrees compares an engine with exhaustive search.
func (s Suite) Agrees(t *testing.T, e engine.Engine) Tally {
	t.Helper()
	return s.each(t, func(source *generate.Source, label string, tally Tally) {
		p := source.Policy()
		m := translate.Compile(p, p.Properties[0])
		result, err := e.Decide(t.Context(), m)
		tally[s.judge(t, m, result, err, label)]++
	})
}

// AgreesAtEveryStep compares an incremental engine with exhaustive search along
// random change sequences. Now and then several changes come before one question.
func (s Suite) AgreesAtEveryStep(t *testing.T, e engine.Incremental) Tally {
	t.Helper()
	return s.each(t, func(source *generate.Source, label string, tally Tally) {
		p := source.Policy()
		edits := translate.NewEditor(p)
		var session engine.Session
		m := edits.Follow(p.Properties[0], func(delta logic.Delta) { session.Changed(delta) })
		session = e.Open(m)
		defer func() { require.NoError(t, session.Close()) }()
		for step := range s.Steps + 1 {
			if step == 0 || source.IntN(8) > 0 {
				result, err := session.Decide(t.Context())
				tally[s.judge(t, m, result, err, fmt.Sprintf("%s, step %d", label, step))]++
			}
			change := source.Change(edits.Snapshot())
			_, err := edits.Apply(&change)
			require.NoError(t, err)
		}
	})
}

func (s Suite) each(t *testing.T, try func(source *generate.Source, label string, tally Tally)) Tally {
	t.Helper()
	shapes, tally := s.Shapes, Tally{}
	if len(shapes) == 0 {
		shapes = generate.Shapes()
	}
	for _, shape := range shapes {
		for seed := range uint64(s.Seeds) {
			try(generate.NewSource(shape, seed), fmt.Sprintf("shape %v, seed %d", shape, seed), tally)
		}
	}
	require.Positive(t, tally[policy.Reachable]+tally[policy.Unreachable], "the engine decided nothing")
	return tally
}

func (s Suite) judge(t *testing.T, m *translate.Model, result engine.Result, err error, label string) policy.Verdict {
	t.Helper()
	var refusal *engine.NotApplicableError
	if s.Partial && (errors.As(err, &refusal) || err == nil && result.Verdict == policy.Unknown) {
		return policy.Unknown
	}
	if err == nil {
		err = check(t, m, result)
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s", label, err, generate.Describe(m.Policy))
	}
	if s.Inspect != nil {
		s.Inspect(t, m, result)
	}
	return result.Verdict
}

func check(t *testing.T, m *translate.Model, result engine.Result) error {
	t.Helper()
	want, err := exhaustive.Search(t.Context(), m.Policy, m.Property)
	switch {
	case err != nil:
		return err
	case result.Verdict != want.Verdict:
		return fmt.Errorf("%s says %v (%s), but exhaustive search says %v", result.Method, result.Verdict, result.Reason, want.Verdict)
	case result.Verdict == policy.Reachable:
		_, err = m.Trace(t.Context(), result.Moves)
	case result.Prove != nil:
		var proof *evidence.Proof
		if proof, err = result.Prove(t.Context()); err == nil {
			err = certificate.CheckProof(t.Context(), m.Policy, m.Property, proof)
		}
	}
	return err
}
