package asroles_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/frontend/abac/notation"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
)

type evolution struct {
	*testing.T
	translation *asroles.Translation
	session     *analysis.Session
	parse       frontend.ChangeParser
	lines       int
}

func evolve(t *testing.T, translation *asroles.Translation) *evolution {
	session, err := analysis.NewSession(translation.Policy, analysis.Options{Jobs: 1}.For(translation.Document()))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, session.Close()) })
	return &evolution{T: t, translation: translation, session: session, parse: translation.ChangeParser(translation.Policy, "changes")}
}

func (e *evolution) apply(line string) (changed bool) {
	e.lines++
	changes, _, err := e.parse(e.lines, line)
	require.NoError(e, err)
	for i := range changes {
		effective, err := e.session.Apply(&changes[i])
		require.NoError(e, err)
		changed = changed || effective
	}
	return changed
}

func (e *evolution) check() []analysis.Result {
	results, err := e.session.Check(e.Context())
	require.NoError(e, err)
	for _, r := range results {
		if r.Verdict == no {
			require.NoError(e, certificate.CheckProof(e.Context(), r.Policy, r.Property, r.Proof))
		} else {
			require.NoError(e, r.Policy.Replay(r.Property, r.Trace))
		}
	}
	return results
}

func TestChangesAgreeWithExhaustiveSearch(t *testing.T) {
	for seed := range uint64(150) {
		p := workload.Small(abac.Class{Scheme: abac.G1Plus}, seed)
		e, now := evolve(t, mustTranslate(t, p)), p.Clone()
		for _, change := range workload.Changes(p, 8, seed) {
			line := notation.ChangeText(p, &change)
			require.True(t, now.Apply(&change))
			require.True(t, e.apply(line), "seed %d: %s", seed, line)
			require.False(t, e.apply(line), "seed %d: %s", seed, line)
			require.Equal(t, abactest.Verdicts(t, now), verdicts(e.check()), "seed %d: %s", seed, line)
		}
	}
}

func TestRulesOfEqualEffectStayApart(t *testing.T) {
	translation := mustTranslate(t, abactest.Parse(t, `attribute a: x, y
groups G, H
group G: a = {y}
user u in G
can_add_group(A, y in a, a, x)
possible u has x in effective a`))
	e := evolve(t, translation)
	assert.False(t, e.apply("delete can_add_group(Absent, y in a, a, x)"))
	assert.True(t, e.apply("add can_add_group(B, y in a, a, x)"))
	assert.True(t, e.apply("add can_add_group(B, y in effective a, a, x)"))
	assert.True(t, e.apply("delete can_add_group(A, y in a, a, x)"))
	assert.True(t, e.apply("delete can_add_group(B, y in a, a, x)"))
	r := e.check()[0]
	step := translation.Run(r.Policy, r.Property, r.Trace).Steps[0]
	assert.Equal(t, "can_add_group(B, y in effective a, a, x)", step.Rule)
	assert.Equal(t, "changes:3:5", step.Position.String())
	assert.True(t, e.apply("delete can_add_group(B, y in effective a, a, x)"))
	assert.Equal(t, no, e.check()[0].Verdict)

	other := evolve(t, translation).check()
	assert.Equal(t, []string{"A gives a x to group G"}, sentences(translation, &other[0]), "another session starts from the file")
}

func TestTheFixtureOfChanges(t *testing.T) {
	text, err := os.ReadFile("../../../../fixtures/campus-abac.changes")
	require.NoError(t, err)
	e := evolve(t, mustTranslate(t, campus(t)))
	var bothRooms []policy.Verdict
	for line := range strings.Lines(string(text)) {
		if e.apply(line) {
			bothRooms = append(bothRooms, e.check()[0].Verdict)
		}
	}
	assert.Equal(t, []policy.Verdict{no, no, yes}, bothRooms)
}

func TestAChangeThatLeavesTheConstantsReusesEarlierWork(t *testing.T) {
	e := evolve(t, mustTranslate(t, campus(t)))
	e.check()
	require.True(t, e.apply("add can_add_user(RoomAdmin, c++ in skills, roomAcc, 1.02)"))
	results := e.check()
	assert.Equal(t, engine.RunReplays, results[0].Reuse.Kind)
	assert.Equal(t, engine.ProofHolds, results[2].Reuse.Kind)
}
