package analysis

import (
	"context"

	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/internal/engine/shortest"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// Runs says how hard to look for a run with fewer steps than the one that was found.
type Runs uint8

// The efforts. With each, no step of a run can simply be left out.
const (
	AsFound  Runs = iota
	Brief         // a twentieth of Short, and only for a run of a few steps
	Short         // a bounded search, of about a millisecond
	Shortest      // a search that only a limit ends
)

// Effort is the work that the search may take.
func (r Runs) Effort() method.Work {
	return [...]method.Work{AsFound: 0, Brief: 10_000, Short: 200_000, Shortest: shortest.Unlimited}[r]
}

// maxRuleSteps is the most rules times steps for a bounded search. With more, preparing it would cost far more than it may, and it could not get far.
const maxRuleSteps = 1_000_000

const maxBriefSteps = 12

// shorten replaces the result's run, if it has one, by a shorter one that it can find.
func (r *Result) shorten(ctx context.Context, m *translate.Model, runs Runs) error {
	if r.Trace == nil {
		return nil
	}
	// A trace has no step if anybody meets the goal at the start.
	if r.Shortest = len(r.Trace.Steps) <= 1; r.Shortest || runs == AsFound || context.Cause(ctx) != nil {
		return nil
	}
	if steps := len(r.Trace.Steps); runs != Shortest && len(m.Rules)*steps > maxRuleSteps || runs == Brief && steps > maxBriefSteps {
		return nil
	}
	turn, cancel := Share(ctx, 2) // what follows the verdict needs time too
	defer cancel()
	meter := method.NewMeter(turn)
	return r.ShortenBy(ctx, m, shortest.New(meter, &m.System, runs.Effort()).Find(meter, shortest.Anybody, len(r.Trace.Steps), runs.Effort()))
}

// ShortenBy takes in the answer of a [shortest.Finder] for the model.
func (r *Result) ShortenBy(ctx context.Context, m *translate.Model, answer method.Answer) (err error) {
	if r.Shortest = answer.Verdict != policy.Unknown; answer.Verdict == policy.Reachable {
		r.Trace, err = m.Trace(ctx, m.Moves(answer.Steps))
	}
	return err
}

// Shorten makes a result for p, whose trace has been replayed, into one such as [Decide] gives.
func Shorten(ctx context.Context, p *policy.Policy, r Result, options Options) (_ Result, err error) {
	t, property := options.translated, r.Property
	if t == nil {
		m := translate.Compile(p, property)
		if r.Trace, err = m.Trace(ctx, m.MovesOf(r.Trace)); err != nil {
			return r, err
		}
		err = r.shorten(ctx, m, options.Runs)
		return r, err
	}
	constants := t.constantsOf(p, property)
	r.Property = constants.Property(property)
	if r, err = Shorten(ctx, constants.Policy(), r, options.plain()); err != nil {
		return r, err
	}
	return t.lift(ctx, constants, p, property, r, nil)
}
