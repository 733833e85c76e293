package experiment

import (
	"context"
	"errors"
	"strconv"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

func attributeTrials(s *Settings) (trials []trial) {
	for _, sweep := range workload.Sweeps() {
		for _, point := range sweep.Points {
			at := place{"figure" + sweep.Figure, strconv.Itoa(point.X)}
			point.Seed = s.seedFor(at.group, point.X)
			trials = append(trials, repeat(at, 1, func(ctx context.Context, _ int) ([]measurement, error) {
				return s.measureWorkload(ctx, point.Series, point.Parameters, scaled(s, 500, 1), workload.ByPlanners)
			})...)
		}
	}
	for _, groups := range scaled(s, []int{4, 10, 20}, []int{4}) {
		for _, outcome := range workload.Outcomes() {
			trials = append(trials, generalTrials(s, groups, outcome)...)
		}
	}
	return trials
}

// generalTrials are at the paper's size, but with negation and deletion.
func generalTrials(s *Settings, groups int, outcome workload.Outcome) []trial {
	return repeat(place{"general", strconv.Itoa(groups)}, scaled(s, 10, 1), func(ctx context.Context, instance int) ([]measurement, error) {
		parameters := workload.Defaults(workload.General)
		parameters.Groups, parameters.Outcome, parameters.Seed = groups, outcome, s.seedFor("general", instance)
		return s.measureWorkload(ctx, string(outcome), parameters, 1, workload.ByCheck(analysis.Options{Jobs: 1}))
	})
}

// measureWorkload holds the verdicts against what the generator knows.
func (s *Settings) measureWorkload(ctx context.Context, name string, parameters workload.Parameters, instances int, decide workload.Decider) ([]measurement, error) {
	ctx, stop := s.Limit(ctx)
	defer stop()
	m, err := workload.Measure(ctx, parameters, instances, decide)
	known, outcome := parameters.Outcome, crosscheck.Reachable
	switch {
	case err != nil && ctx.Err() == nil:
		return nil, err
	case known == workload.Solvable && m.Unreachable > 0, known == workload.Blocked && m.Reachable > 0:
		return nil, &evidence.SelfCheckError{Err: errors.New("the verdict is wrong for a query that was made to be " + string(known))}
	case err != nil || m.Unknown > 0:
		outcome = crosscheck.OutcomeOf(ctx, policy.Unknown)
	case m.Unreachable > 0:
		outcome = crosscheck.Unreachable
	}
	return []measurement{{Method: name, Outcome: outcome, Seconds: m.Mean.Seconds()}}, nil
}

func attributesReport(r *report) {
	for _, sweep := range workload.Sweeps() {
		r.times(view{"figure" + sweep.Figure, "Figure " + sweep.Figure + ": " + sweep.Title, sweep.Axis}, linear)
	}
	r.times(view{"general", "With negation and deletion, by the auto engine", "groups"}, linear)
}
