package experiment

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/analysis/crosscheck"
	"github.com/rolereach/rolereach/internal/bench/workload"
	"github.com/rolereach/rolereach/internal/engine/planner"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/internal/proof/evidence"
	"github.com/rolereach/rolereach/policy"
)

// axis is a parameter with the values that it takes.
type axis struct {
	name   string
	values []int
	set    func(*workload.Parameters, int)
}

// sweep is one plot, with a curve for each value of series.
type sweep struct {
	figure, algorithm string
	family            workload.Family
	x, series         axis
}

// sweeps lists the plots of the paper's Section 9. Its text gives the fixed parameters, but not every value on the axes.
func sweeps() []sweep {
	tests := []int{1, 2, 3, 4, 5}
	wanted := axis{"d", []int{10, 20, 30}, func(p *workload.Parameters, n int) { p.Wanted = n }}
	positive := axis{"ppre", tests, func(p *workload.Parameters, n int) { p.Positive = n }}
	negative := axis{"npre", tests, func(p *workload.Parameters, n int) { p.Positive, p.Negative = 0, n }}
	both := axis{"ppre and npre", tests, func(p *workload.Parameters, n int) { p.Positive, p.Negative = n, n }}
	attributes := axis{"attributes", []int{10, 20, 30, 40}, func(p *workload.Parameters, n int) { p.Attributes, p.Wanted = n, 10 }}
	scope := axis{"scope", []int{10, 20, 30, 40}, func(p *workload.Parameters, n int) { p.Scope = n }}
	groups := axis{"g", []int{4, 10, 20}, func(p *workload.Parameters, n int) { p.Groups = n }}
	return []sweep{
		{"7a", "Algorithm 1", workload.NoNegation, positive, wanted},
		{"7b", "Algorithm 1", workload.NoNegation, attributes, scope},
		{"7c", "Algorithm 1", workload.NoNegation, attributes, groups},
		{"8a", "Algorithm 2", workload.GroupOrder, negative, wanted},
		{"8b", "Algorithm 2", workload.GroupOrder, both, wanted},
		{"8c", "Algorithm 3", workload.SingleRules, negative, wanted},
		{"8d", "Algorithm 3", workload.SingleRules, both, wanted},
	}
}

func (w sweep) trials(s *Settings, instances int) (trials []trial) {
	for _, curve := range w.series.values {
		for _, x := range w.x.values {
			at, parameters := place{"figure" + w.figure, strconv.Itoa(x)}, workload.Defaults(w.family)
			w.series.set(&parameters, curve)
			w.x.set(&parameters, x)
			parameters.Seed = s.seedFor(at.group, x)
			trials = append(trials, repeat(at, 1, func(ctx context.Context, _ int) ([]measurement, error) {
				return s.measureWorkload(ctx, fmt.Sprint(w.series.name, " = ", curve), parameters, instances, byPlanners)
			})...)
		}
	}
	return trials
}

func attributeTrials(s *Settings) (trials []trial) {
	for _, w := range sweeps() {
		trials = append(trials, w.trials(s, scaled(s, 500, 1))...)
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
		return s.measureWorkload(ctx, string(outcome), parameters, 1, byCheck)
	})
}

// decider answers the one property of a policy.
type decider func(context.Context, *abac.Policy) (policy.Verdict, error)

// byPlanners runs the planners alone, the replay of their plans included.
func byPlanners(ctx context.Context, p *abac.Policy) (policy.Verdict, error) {
	return planner.Decide(ctx, p, &p.Properties[0]).Verdict, nil
}

// byCheck does all that check does once the file is read.
func byCheck(ctx context.Context, p *abac.Policy) (policy.Verdict, error) {
	t, err := asroles.Translate(p)
	if err != nil {
		return policy.Unknown, err
	}
	results, err := analysis.Check(ctx, t.Policy, analysis.Options{Jobs: 1}.For(t.Document()))
	if err != nil {
		return policy.Unknown, err
	}
	return results[0].Verdict, nil
}

// measureWorkload gives the mean time for the seeds from parameters.Seed on, and holds the verdicts against what the generator knows.
func (s *Settings) measureWorkload(ctx context.Context, name string, parameters workload.Parameters, instances int, decide decider) ([]measurement, error) {
	ctx, stop := s.Limit(ctx)
	defer stop()
	m, given := measurement{Method: name, Outcome: crosscheck.Reachable}, map[policy.Verdict]bool{}
	for i := 0; i < instances && ctx.Err() == nil; i, parameters.Seed = i+1, parameters.Seed+1 {
		p, err := workload.Generate(parameters)
		if err != nil {
			return nil, err
		}
		start := time.Now()
		verdict, err := decide(ctx, p)
		if err != nil && ctx.Err() == nil {
			return nil, err
		}
		m.Seconds += time.Since(start).Seconds() / float64(instances)
		given[verdict] = true
	}
	switch known := parameters.Outcome; {
	case known == workload.Solvable && given[policy.Unreachable], known == workload.Blocked && given[policy.Reachable]:
		return nil, &evidence.SelfCheckError{Err: errors.New("the verdict is wrong for a query that was made to be " + string(known))}
	case ctx.Err() != nil || given[policy.Unknown]:
		m.Outcome = crosscheck.OutcomeOf(ctx, policy.Unknown)
	case given[policy.Unreachable]:
		m.Outcome = crosscheck.Unreachable
	}
	return []measurement{m}, nil
}

func attributesReport(r *report) {
	for _, w := range sweeps() {
		r.times(view{"figure" + w.figure, fmt.Sprintf("Figure %s: %s by %s, for each %s", w.figure, w.algorithm, w.x.name, w.series.name), w.x.name}, linear)
	}
	r.times(view{"general", "With negation and deletion, by the auto engine", "groups"}, linear)
}
