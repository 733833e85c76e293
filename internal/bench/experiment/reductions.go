package experiment

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/rolereach/rolereach/internal/analysis"
	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/internal/engine/explicit/shared"
	"github.com/rolereach/rolereach/policy"
)

const fewestUsers, mostUsers = 50, 845

func reducedBy(name, reductions string) method {
	return method{name, analysis.Options{Engine: "forward", Reductions: reductions, Jobs: 1}}
}

// collegeQueries draws questions as the paper does: can this user become an honours
// student who also has that role? It passes over those that take fewer than 30 states,
// and those that keep refuses, for the fewest users and with no reduction.
func collegeQueries(s *Settings, count int, keep func(policy.Verdict) bool) source {
	const fewestStates, patience = 30, 1000
	return once(func(ctx context.Context) (*policy.Policy, error) {
		p, err := generate.Named("college", 1, generate.Arguments{"users": mostUsers})
		if err != nil {
			return nil, err
		}
		honours, random := policy.RoleID(slices.Index(p.Roles, "Honours")), rand.New(rand.NewPCG(s.seedFor("queries", 0), 0))
		p.Properties = nil
		for try := 0; try < patience && ctx.Err() == nil; try++ {
			query := policy.Property{
				Subject:   policy.Subject{Scope: policy.OneUser, User: policy.UserID(random.IntN(fewestUsers))},
				Condition: policy.And(policy.Member(honours), policy.Member(policy.RoleID(random.IntN(len(p.Roles))))),
			}
			result, err := analysis.Decide(ctx, asking(p, fewestUsers, query), query, reducedBy("", "none").options)
			if err != nil {
				return nil, err
			}
			if result.Stats.States >= fewestStates && keep(result.Verdict) {
				if p.Properties = append(p.Properties, query); len(p.Properties) == count {
					return p, nil
				}
			}
		}
		return nil, errors.New("too few queries take any search")
	})
}

// asking keeps the first users of a policy, and gives it one property.
func asking(p *policy.Policy, users int, query policy.Property) *policy.Policy {
	part := *p
	part.Users, part.Properties = p.Users[:users], []policy.Property{query}
	return &part
}

func queryTrials(s *Settings, group string, queries source, count int, methods []method, sizes ...int) (trials []trial) {
	for _, users := range sizes {
		trials = append(trials, repeat(place{group, strconv.Itoa(users)}, count, func(ctx context.Context, instance int) ([]measurement, error) {
			p, err := queries(ctx)
			if err != nil {
				return nil, err
			}
			return s.compare(ctx, methods, asking(p, users, p.Properties[instance]), nil)
		})...)
	}
	return trials
}

func reductionTrials(s *Settings) []trial {
	methods := []method{reducedBy("none", "none")}
	for _, reduction := range shared.ListReductions() {
		methods = append(methods, reducedBy(reduction.Name, reduction.Name))
	}
	count := scaled(s, 8, 1)
	queries := collegeQueries(s, count, func(policy.Verdict) bool { return true })
	sizes := scaled(s, []int{fewestUsers, 75, 100, 200, 400, mostUsers}, []int{fewestUsers, 55})
	return queryTrials(s, "ablation", queries, count, append(methods, reducedBy("all", "all")), sizes...)
}

func reductionsReport(r *report) {
	r.besidePaper()
	sizes, _ := r.axes("ablation")
	for _, users := range sizes {
		r.ratio(users+" users", "up to 10000", place{"ablation", users}, "none", "all")
	}
	r.times(view{"ablation", "Time with each reduction", "users"}, logarithmic)
	r.section(view{"ablation", "States with each reduction", "users"}, logarithmic, size("states", func(m *measurement) int { return m.States }))
	r.section(view{"ablation", "Transitions with each reduction", "users"}, logarithmic, size("transitions", func(m *measurement) int { return m.Transitions }))
}

const oneWorker = "one worker"

// parallelTrials keeps to unreachable goals, for which every strategy has the same
// states to visit. Past 100 users no search ends without reductions, so some are on there.
func parallelTrials(s *Settings) []trial {
	count := scaled(s, 3, 1)
	queries := collegeQueries(s, count, func(v policy.Verdict) bool { return v == policy.Unreachable })
	methods := func(reductions string) []method {
		list := []method{reducedBy(oneWorker, reductions)}
		for _, strategy := range shared.ListStrategies() {
			m := reducedBy(strategy.Name, reductions)
			m.options.Strategy, m.options.Jobs = strategy.Name, s.Workers
			list = append(list, m)
		}
		return list
	}
	return slices.Concat(
		queryTrials(s, "unreduced", queries, count, methods("none"), scaled(s, []int{fewestUsers, 75, 100}, []int{fewestUsers})...),
		queryTrials(s, "reduced", queries, count, methods("dead-roles,equivalence,static-users"), scaled(s, []int{200, 400, mostUsers}, []int{55})...),
	)
}

func parallelReport(r *report) {
	for _, v := range []view{{"unreduced", "no reductions", "users"}, {"reduced", "dead-roles, equivalence and static-users", "users"}} {
		r.section(view{v.group, "Speed-up with " + v.title, v.axis}, linear, speedUp)
		r.times(view{v.group, "Time with " + v.title, v.axis}, logarithmic)
	}
}
