package certify_test

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/certify"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/exhaustive"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/frontend/registry"
	"github.com/rolereach/rolereach/internal/frontend/syntax"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/internal/testkit/abactest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

const seeds = 40

func read(t testing.TB, text string, options frontend.Overrides) *frontend.Document {
	t.Helper()
	in, err := registry.All().Load(t.Context(), frontend.FromReader("test", strings.NewReader(text)), options)
	require.NoError(t, err)
	return in
}

func model(t testing.TB, p *policy.Policy) *frontend.Document {
	t.Helper()
	in, err := syntax.FromPolicy(p)
	require.NoError(t, err)
	return in
}

// certified decides a policy, and requires that its certificate verifies once it has been written and read.
func certified(t testing.TB, in *frontend.Document, options certify.Options) (*certify.Outcome, *certificate.Certificate) {
	t.Helper()
	options.Prove, options.Jobs = true, 1
	outcome, err := certify.Check(t.Context(), in, options)
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, certificate.New(in.Policy, outcome.Claims()).Write(&file))
	c, err := certificate.Read("certificate", &file)
	require.NoError(t, err)
	report, err := certificate.Verify(t.Context(), in.Policy, c)
	require.NoError(t, err)
	require.True(t, report.Proved())
	return outcome, c
}

func TestReuseNeverChangesAVerdict(t *testing.T) {
	ways := map[string]int{}
	for _, shape := range generate.Shapes() {
		var earlier *certificate.Certificate // at each seed's start, another policy's
		for seed := range uint64(seeds) {
			source := generate.NewSource(shape, seed)
			changing := translate.NewEditor(source.Policy())
			for step := range 6 {
				p := changing.Snapshot()
				var outcome *certify.Outcome
				outcome, earlier = certified(t, model(t, p), certify.Options{Earlier: earlier, Explain: step == 0})
				for i, r := range outcome.Results {
					want, err := exhaustive.Search(t.Context(), p, r.Property)
					require.NoError(t, err)
					require.Equal(t, want.Verdict, r.Verdict, "%v %d, step %d", shape, seed, step)
					ways[fmt.Sprint(r.Verdict, outcome.Stale[i] != nil)]++
				}
				change := source.Change(p)
				_, err := changing.Apply(&change)
				require.NoError(t, err)
			}
		}
	}
	require.Len(t, ways, 4, "each verdict is found with stale evidence, and with evidence that holds")
}

func TestAttributePoliciesAreCertifiedInEveryClass(t *testing.T) {
	for _, class := range workload.Classes() {
		var foreign *certificate.Certificate
		for seed := range uint64(seeds) {
			p := workload.Small(class, seed)
			in, want := read(t, abactest.Text(t, p), frontend.Overrides{}), abactest.Verdicts(t, p)[0]
			name := []engine.Name{"auto", "symbolic", "forward"}[seed%3]
			first, own := certified(t, in, certify.Options{Options: analysis.Options{Engine: name}, Earlier: foreign, Explain: true})
			require.Equal(t, want, first.Results[0].Verdict, "%v %d", class, seed)
			require.Equal(t, want == policy.Unreachable, len(first.Explanations[0]) > 0)
			again, _ := certified(t, in, certify.Options{Earlier: own})
			require.Equal(t, want, again.Results[0].Verdict)
			require.EqualValues(t, "certificate", again.Results[0].Engine)
			require.True(t, again.Results[0].Checked)
			foreign = own
		}
	}
}

const twoGoals = `roles A, B, C
user u: A
can_assign(A, true, B)
never "first": anyone has C
never "second": anyone has B
`

func TestAFalseAnswerFailsTheSelfCheck(t *testing.T) {
	in := read(t, twoGoals, frontend.Overrides{})
	var results []analysis.Result
	for _, property := range in.Policy.Properties {
		results = append(results, analysis.Result{Policy: in.Policy, Property: property, Verdict: policy.Unreachable, Engine: "forward"})
	}
	_, err := certify.Explain(t.Context(), in, in.Policy, results, analysis.Options{})
	require.ErrorAs(t, err, new(*evidence.SelfCheckError))
	require.ErrorContains(t, err, `finds no run for "second"`)
}

// interrupting is a language that ends a context when it is asked to word a role.
type interrupting struct {
	frontend.Language
	cancel func()
}

func (l interrupting) Role(p *policy.Policy, role policy.RoleID) string {
	l.cancel()
	return l.Language.Role(p, role)
}

func TestOnlyAProofThatIsNotCheckedInTimeIsLost(t *testing.T) {
	in := read(t, strings.Replace(twoGoals, "has B", "has C", 1), frontend.Overrides{})
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	in.Language = interrupting{in.Language, cancel}
	outcome, err := certify.Check(ctx, in, certify.Options{Explain: true})
	require.NoError(t, err)
	require.Equal(t, policy.Unreachable, outcome.Results[0].Verdict)
	require.Equal(t, policy.Unknown, outcome.Results[1].Verdict)
	require.Equal(t, "interrupted", outcome.Results[1].Reason)
}
