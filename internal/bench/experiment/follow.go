package experiment

import (
	"context"
	"fmt"
	"runtime"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// method is a column of a table.
type method struct {
	name    string
	options analysis.Options
}

func incremental(name engine.Name) method {
	return method{string(name), analysis.Options{Engine: name, Jobs: 1}}
}

func afresh(name engine.Name) method {
	return method{string(name) + " afresh", analysis.Options{Engine: name, Jobs: 1, FromScratch: true}}
}

// compare times each method on the changes to a policy with one property, or on
// the policy itself when there are none. Verdicts that differ at any step are an error.
func (s *Settings) compare(ctx context.Context, methods []method, p *policy.Policy, changes []policy.Change) ([]measurement, error) {
	type claim struct {
		by      string
		verdict policy.Verdict
	}
	claims := make([]claim, max(1, len(changes)))
	var measurements []measurement
	for _, m := range methods {
		measured, verdicts, err := s.follow(ctx, m, p, changes)
		if err != nil {
			return nil, err
		}
		for step, verdict := range verdicts {
			if earlier := claims[step]; earlier.by != "" && earlier.verdict != verdict {
				return nil, &evidence.SelfCheckError{Err: fmt.Errorf("in answer %d, %s says %s and %s says %s", step+1, earlier.by, earlier.verdict, m.name, verdict)}
			}
			claims[step] = claim{m.name, verdict}
		}
		measurements = append(measurements, measured)
	}
	return measurements, nil
}

// follow gives the verdicts up to the first that is unknown. The answer before the changes is not timed.
func (s *Settings) follow(ctx context.Context, m method, p *policy.Policy, changes []policy.Change) (measurement, []policy.Verdict, error) {
	measured := measurement{Method: m.name, Changes: len(changes)}
	session, err := analysis.NewSession(p, m.options)
	if err != nil {
		return measured, nil, err
	}
	defer session.Close()
	if len(changes) > 0 && !m.options.FromScratch {
		var first measurement
		if _, err := s.answer(ctx, session, nil, &first); err != nil || !first.complete() {
			measured.Outcome = first.Outcome
			return measured, nil, err
		}
	}
	runtime.GC() // so that no method pays for the garbage of another
	verdicts, err := s.answer(ctx, session, changes, &measured)
	return measured, verdicts, err
}

// answer checks after each change, or once if there are none, all under one limit.
func (s *Settings) answer(ctx context.Context, session *analysis.Session, changes []policy.Change, m *measurement) (verdicts []policy.Verdict, err error) {
	ctx, stop := s.Limit(ctx)
	defer stop()
	for step := range max(1, len(changes)) {
		if len(changes) > 0 {
			if _, err := session.Apply(&changes[step]); err != nil {
				return nil, err
			}
		}
		results, err := session.Check(ctx)
		if err != nil {
			return nil, err
		}
		r := results[0]
		m.Outcome, m.Seconds = crosscheck.OutcomeOf(ctx, r.Verdict), m.Seconds+r.Elapsed.Seconds()
		m.States, m.Transitions, m.Cubes = max(m.States, r.Stats.States), max(m.Transitions, r.Stats.Transitions), max(m.Cubes, r.Stats.Cubes)
		if r.Verdict == policy.Unknown {
			break
		}
		verdicts = append(verdicts, r.Verdict)
	}
	return verdicts, nil
}
