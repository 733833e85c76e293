package workload

import (
	"context"
	"fmt"
	"time"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/engine/planner"
	"github.com/rolereach/rolereach/internal/frontend/abac"
	"github.com/rolereach/rolereach/internal/frontend/abac/asroles"
	"github.com/rolereach/rolereach/policy"
)

// Sweep is one plot of the paper's experiments.
type Sweep struct {
	Figure string // such as "7a"
	Title  string
	Axis   string // what X counts
	Points []Point
}

// Point is one setting, on the curve named Series.
type Point struct {
	Series string
	X      int
	Parameters
}

// axis is a parameter with the values that it takes.
type axis struct {
	name   string
	values []int
	set    func(*Parameters, int)
}

// Sweeps lists the plots of the paper's Section 9. Its text gives the fixed parameters, but not every value on the axes.
func Sweeps() []Sweep {
	tests := []int{1, 2, 3, 4, 5}
	wanted := axis{"d", []int{10, 20, 30}, func(p *Parameters, n int) { p.Wanted = n }}
	positive := axis{"ppre", tests, func(p *Parameters, n int) { p.Positive = n }}
	negative := axis{"npre", tests, func(p *Parameters, n int) { p.Positive, p.Negative = 0, n }}
	both := axis{"ppre and npre", tests, func(p *Parameters, n int) { p.Positive, p.Negative = n, n }}
	attributes := axis{"attributes", []int{10, 20, 30, 40}, func(p *Parameters, n int) { p.Attributes, p.Wanted = n, 10 }}
	scope := axis{"scope", []int{10, 20, 30, 40}, func(p *Parameters, n int) { p.Scope = n }}
	groups := axis{"g", []int{4, 10, 20}, func(p *Parameters, n int) { p.Groups = n }}
	return []Sweep{
		sweep("7a", "Algorithm 1", NoNegation, positive, wanted),
		sweep("7b", "Algorithm 1", NoNegation, attributes, scope),
		sweep("7c", "Algorithm 1", NoNegation, attributes, groups),
		sweep("8a", "Algorithm 2", GroupOrder, negative, wanted),
		sweep("8b", "Algorithm 2", GroupOrder, both, wanted),
		sweep("8c", "Algorithm 3", SingleRules, negative, wanted),
		sweep("8d", "Algorithm 3", SingleRules, both, wanted),
	}
}

func sweep(figure, algorithm string, family Family, x, series axis) Sweep {
	s := Sweep{Figure: figure, Title: fmt.Sprintf("%s by %s, for each %s", algorithm, x.name, series.name), Axis: x.name}
	for _, curve := range series.values {
		for _, at := range x.values {
			point := Point{Series: fmt.Sprintf("%s = %d", series.name, curve), X: at, Parameters: Defaults(family)}
			series.set(&point.Parameters, curve)
			x.set(&point.Parameters, at)
			s.Points = append(s.Points, point)
		}
	}
	return s
}

// Measurement sums up the instances of one setting.
type Measurement struct {
	Mean, Max                       time.Duration
	Reachable, Unreachable, Unknown int
}

// Decider answers the one property of a policy.
type Decider func(context.Context, *abac.Policy) (policy.Verdict, error)

// ByPlanners runs the planners alone, the replay of their plans included.
func ByPlanners(ctx context.Context, p *abac.Policy) (policy.Verdict, error) {
	return planner.Decide(ctx, p, &p.Properties[0]).Verdict, nil
}

// ByCheck does all that check does once the file is read.
func ByCheck(options analysis.Options) Decider {
	return func(ctx context.Context, p *abac.Policy) (policy.Verdict, error) {
		t, err := asroles.Translate(p)
		if err != nil {
			return policy.Unknown, err
		}
		results, err := analysis.Check(ctx, t.Policy, options.For(t.Document()))
		if err != nil {
			return policy.Unknown, err
		}
		return results[0].Verdict, nil
	}
}

// Measure times a decider on instances with the seeds from parameters.Seed on.
func Measure(ctx context.Context, parameters Parameters, instances int, decide Decider) (Measurement, error) {
	var m Measurement
	counts := [...]*int{policy.Unknown: &m.Unknown, policy.Reachable: &m.Reachable, policy.Unreachable: &m.Unreachable}
	for i := 0; i < instances && ctx.Err() == nil; i++ {
		p, err := Generate(parameters)
		if err != nil {
			return Measurement{}, err
		}
		start := time.Now()
		verdict, err := decide(ctx, p)
		if err != nil {
			return Measurement{}, err
		}
		elapsed := time.Since(start)
		m.Mean, m.Max = m.Mean+elapsed, max(m.Max, elapsed)
		*counts[verdict]++
		parameters.Seed++
	}
	m.Mean /= time.Duration(max(instances, 1))
	return m, ctx.Err()
}
