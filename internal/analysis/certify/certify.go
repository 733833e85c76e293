// Package certify decides properties with evidence: it starts from an earlier
// certificate, sees that each "unreachable" has a proof that checks, and explains it.
package certify

import (
	"context"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/frontend"
	"github.com/rolereach/rolereach/internal/proof/certificate"
	"github.com/rolereach/rolereach/internal/proof/explain"
	"github.com/rolereach/rolereach/policy"
)

// byCertificate stands for the engine in a result that earlier evidence gave.
const byCertificate engine.Name = "certificate"

// Options say what evidence there is, and what is wanted. With Prove, every verdict comes with evidence that has been checked.
type Options struct {
	analysis.Options
	Earlier *certificate.Certificate // never trusted; may be nil
	Explain bool                     // implies Prove
}

// Outcome has an entry in each list for each property.
type Outcome struct {
	Results      []analysis.Result
	Explanations [][]string               // of the unreachable goals, when they were asked for
	Stale        []*certificate.Rejection // why the earlier evidence was not the answer
}

// Check decides each of the document's properties. One whose evidence is not ready when the context ends is Unknown.
func Check(ctx context.Context, doc *frontend.Document, options Options) (*Outcome, error) {
	c := newChecker(doc, doc.Policy, options)
	return c.each(ctx, c.decide)
}

// Explain takes the results for p, a later state of the document's policy, that were found in another way,
// and adds checked proofs and their explanations.
func Explain(ctx context.Context, doc *frontend.Document, p *policy.Policy, results []analysis.Result, options analysis.Options) (*Outcome, error) {
	c := newChecker(doc, p, Options{Options: options, Explain: true})
	outcome, err := c.each(ctx, func(ctx context.Context, i int) (analysis.Result, error) {
		return analysis.Prove(ctx, p, results[i], c.options.Options)
	})
	for i := 0; err == nil && i < len(results); i++ {
		outcome.Results[i].Elapsed += results[i].Elapsed
	}
	return outcome, err
}

// Claims is the results' evidence, for [certificate.New].
func (o *Outcome) Claims() []certificate.Claim {
	claims := make([]certificate.Claim, len(o.Results))
	for i, r := range o.Results {
		claims[i] = certificate.Claim{Property: r.Property, Verdict: r.Verdict, Trace: r.Trace, Proof: r.Proof}
	}
	return claims
}

type checker struct {
	wording frontend.Wording
	policy  *policy.Policy
	options Options
	outcome Outcome
}

func newChecker(doc *frontend.Document, p *policy.Policy, options Options) *checker {
	options.Options = options.For(doc)
	options.Prove = options.Prove || options.Explain
	return &checker{
		wording: doc.Language, policy: p, options: options,
		outcome: Outcome{Explanations: make([][]string, len(p.Properties)), Stale: make([]*certificate.Rejection, len(p.Properties))},
	}
}

// each does all the work on a property in its own turn, so that a hard one cannot use up the time for checking another's proof.
func (c *checker) each(ctx context.Context, answer func(context.Context, int) (analysis.Result, error)) (*Outcome, error) {
	var err error
	c.outcome.Results, err = analysis.CheckEach(ctx, c.policy, c.options.Options, func(ctx context.Context, i int) (analysis.Result, error) {
		r, err := answer(ctx, i)
		if err == nil && c.options.Explain && r.Verdict == policy.Unreachable {
			c.outcome.Explanations[i], err = explain.Proof(ctx, c.policy, r.Property, r.Proof, c.wording)
			if err != nil && ctx.Err() != nil {
				c.outcome.Explanations[i], err = []string{"The proof has been checked, but was not explained within the limits."}, nil
			}
		}
		return r, err
	})
	return &c.outcome, err
}

func (c *checker) decide(ctx context.Context, i int) (analysis.Result, error) {
	var hint analysis.Hint
	if c.options.Earlier != nil {
		earlier, err := certificate.Resolve(ctx, c.policy, c.policy.Properties[i], c.options.Earlier)
		if err != nil {
			return analysis.Result{}, err
		}
		if earlier.Rejection == nil {
			return c.reuse(ctx, earlier.Claim)
		}
		c.outcome.Stale[i], hint = earlier.Rejection, analysis.Hint{Trace: earlier.Trace, Proof: earlier.Proof}
	}
	r, err := analysis.DecideFrom(ctx, c.policy, c.policy.Properties[i], c.options.Options, hint)
	if err != nil || !c.options.Prove {
		return r, err
	}
	return analysis.Prove(ctx, c.policy, r, c.options.Options)
}

// reuse answers with evidence that has just been checked against the policy.
func (c *checker) reuse(ctx context.Context, claim certificate.Claim) (analysis.Result, error) {
	r := analysis.Result{Policy: c.policy.For(claim.Property), Property: claim.Property, Verdict: claim.Verdict, Engine: byCertificate, Checked: true}
	if claim.Verdict == policy.Unreachable {
		r.Proof, r.Reuse.Kind = claim.Proof, engine.ProofHolds
		return r, nil
	}
	r.Trace, r.Reuse.Kind = claim.Trace, engine.RunReplays
	return analysis.Shorten(ctx, c.policy, r, c.options.Options)
}
