package experiment

import (
	"context"
	"slices"
	"strconv"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/policy"
)

// iasaspPolicies gives those of B1, B2, B5 and B6. Their rules and goals have the paper's
// sizes, and their seeds were chosen for forward searches of 10,000 to 20,000 states.
// The first two have 32 irrevocable roles, so that 32 can_revoke rules can be added.
func iasaspPolicies(s *Settings) [4]source {
	b1 := generate.Parameters{
		Roles: 97, AdminRoles: 1, CanAssign: 313, CanRevoke: 64, Mixed: scaled(s, .25, .08), Irrevocable: .33,
		Positive: 3, Negative: 2, Users: 2, GoalSize: 5, Seed: 4,
	}
	b2 := b1
	b2.Mixed, b2.GoalSize, b2.HiddenConflict, b2.Seed = scaled(s, .15, .06), 2, true, 1
	b5 := generate.Parameters{
		Roles: 32, AdminRoles: 4, SharedAdmin: true, CanAssign: 296, CanRevoke: 55, Mixed: scaled(s, .8, .1), Irrevocable: .3,
		Positive: 5, Negative: 2, Users: 3, InitialRoles: 2, GoalSize: 3, Seed: 3,
	}
	b6 := b5
	b6.CanAssign, b6.Mixed, b6.GoalSize, b6.HiddenConflict, b6.Seed = 295, scaled(s, .5, .12), 2, true, 4
	if s.Policy != nil {
		return [4]source{drawn(b1), drawn(b2), withVerdict(s.Policy, policy.Reachable), withVerdict(s.Policy, policy.Unreachable)}
	}
	return [4]source{drawn(b1), drawn(b2), drawn(b5), withGoalRole(b6)}
}

// withGoalRole turns a goal into one of a single role, with one more rule.
func withGoalRole(parameters generate.Parameters) source {
	return func(context.Context) (*policy.Policy, error) {
		p, err := generate.Random(parameters)
		if err != nil {
			return nil, err
		}
		goal, property := policy.RoleID(len(p.Roles)), &p.Properties[0]
		p.Roles = append(p.Roles, "goal")
		p.Rules = append(p.Rules, policy.Rule{Target: goal, Admin: p.Rules[0].Admin, Pre: property.Condition})
		property.Condition = policy.Member(goal)
		return p, nil
	}
}

// withVerdict keeps a policy's first property that has the verdict.
func withVerdict(p *policy.Policy, wanted policy.Verdict) source {
	return func(ctx context.Context) (*policy.Policy, error) {
		for _, property := range p.Properties {
			if verdict, err := verdictOf(ctx, p, property); err != nil {
				return nil, err
			} else if verdict == wanted {
				only := *p.For(property)
				property.Users = nil
				only.Properties = []policy.Property{property}
				return &only, nil
			}
		}
		return nil, nil
	}
}

func iasaspTrials(s *Settings) []trial {
	symbolic := []method{afresh("symbolic"), incremental("symbolic"), incremental("auto")}
	separate := append([]method{afresh("forward"), incremental("incfwd1"), incremental("incfwd2"), incremental("lazyinc")}, symbolic...)
	shared := append([]method{afresh("forward"), incremental("incfwdwsa")}, symbolic...)
	shared[0].options.Reductions = "all" // the many-user search, which is the one that incfwdwsa updates
	sources := iasaspPolicies(s)
	return slices.Concat(
		newBenchmark("B1", sources[0], separate).singleChanges(s), newBenchmark("B2", sources[1], separate).singleChanges(s),
		sequences(s, newBenchmark("B3", sources[0], separate)), sequences(s, newBenchmark("B4", sources[1], separate)),
		newBenchmark("B5", sources[2], shared).singleChanges(s), newBenchmark("B6", sources[3], shared).singleChanges(s),
	)
}

func sequences(s *Settings, b *benchmark) (trials []trial) {
	for _, length := range scaled(s, []int{3, 5, 7, 10, 15, 20}, []int{3, 20}) {
		setting := strconv.Itoa(length)
		trials = append(trials, b.trials(s, setting, scaled(s, 15, 1), func(_ context.Context, p *policy.Policy, instance int) ([]policy.Change, error) {
			return generate.Changes(p, generate.ChangeParameters{
				Count: length, Kinds: generate.RuleKinds(), Relevant: true, Seed: s.seedFor(b.name+setting, instance),
			})
		})...)
	}
	return trials
}

// iasaspReport takes the paper's ratios from its Figures 1 and 2, with the four kinds of change summed.
func iasaspReport(r *report) {
	r.besidePaper()
	for _, b := range []struct {
		name, explicit   string
		change, firstOne string
	}{{"B1", "lazyinc", "5.7", "77"}, {"B2", "lazyinc", "12", "28"}, {"B5", "incfwdwsa", "4.2", "29"}, {"B6", "incfwdwsa", "7.8", "38"}} {
		r.ratio(b.name+", a change", b.change, place{b.name, anyChange}, b.explicit, "symbolic")
		r.row(b.name+", symbolic: first answer / a change", b.firstOne, divide(r.cell(b.name, firstAnswer, "symbolic"), r.cell(b.name, anyChange, "symbolic")).String())
	}
	for _, m := range [][2]string{{"incfwd1", "over 12"}, {"incfwd2", "about 6"}, {"lazyinc", "over 3"}} {
		r.ratio("B4, 20 changes", m[1], place{"B4", "20"}, m[0], "symbolic")
	}
	r.changeTimes("B1", "B1: one change, reachable goal")
	r.changeTimes("B2", "B2: one change, unreachable goal")
	r.times(view{"B3", "B3: sequences, reachable goal", "changes in a sequence"}, logarithmic)
	r.times(view{"B4", "B4: sequences, unreachable goal", "changes in a sequence"}, logarithmic)
	r.changeTimes("B5", "B5: one change, reachable goal, no separate administration")
	r.changeTimes("B6", "B6: one change, unreachable goal, no separate administration")
}
