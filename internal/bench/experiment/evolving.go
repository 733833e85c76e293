package experiment

import (
	"context"
	"errors"
	"slices"

	"github.com/rolereach/rolereach/internal/bench/generate"
	"github.com/rolereach/rolereach/policy"
	"github.com/rolereach/rolereach/translate"
)

// evolvingPolicies gives those of the paper's goals 1 to 4, of which the odd ones are reachable.
func evolvingPolicies(s *Settings) (sources [4]source) {
	for i, parameters := range []generate.Parameters{
		generate.ForwardTable(true, 1), generate.ForwardTable(false, 1), generate.BackwardTable(true, 1), generate.BackwardTable(false, 1),
	} {
		if s.Quick {
			parameters.Roles, parameters.CanAssign, parameters.CanRevoke, parameters.GoalSize, parameters.InitialRoles = 10, 30, 5, 3, 0
		}
		sources[i] = drawn(parameters)
	}
	return sources
}

func evolvingTrials(s *Settings) []trial {
	forward := []method{afresh("forward"), incremental("incfwd1"), incremental("incfwd2"), incremental("lazyinc")}
	backward := []method{afresh("backward-graph"), incremental("incback")}
	sources := evolvingPolicies(s)
	table2 := func(goal string, from source) []trial {
		return newBenchmark("table2", from, forward).trials(s, goal, scaled(s, 10, 1), func(ctx context.Context, p *policy.Policy, instance int) ([]policy.Change, error) {
			return untilVerdictChanges(ctx, p, s.seedFor(goal, instance))
		})
	}
	return slices.Concat(
		newBenchmark("table1-goal1", sources[0], forward[:3]).singleChanges(s), newBenchmark("table1-goal2", sources[1], forward[:3]).singleChanges(s),
		table2("goal1", sources[0]), table2("goal2", sources[1]),
		newBenchmark("table3-goal3", sources[2], backward).singleChanges(s), newBenchmark("table3-goal4", sources[3], backward).singleChanges(s),
	)
}

// untilVerdictChanges gives a sequence in which only the last change alters the
// verdict. Ten random changes seldom do, so changes that must do so follow them.
func untilVerdictChanges(ctx context.Context, p *policy.Policy, seed uint64) ([]policy.Change, error) {
	changes, err := generate.Changes(p, generate.ChangeParameters{Count: 10, Kinds: generate.RuleKinds(), Relevant: true, Seed: seed})
	if err != nil {
		return nil, err
	}
	first, err := verdictOf(ctx, p, p.Properties[0])
	if err != nil {
		return nil, err
	}
	edits, random := translate.NewEditor(p), len(changes)
	for i := 0; i < len(changes); i++ {
		if _, err := edits.Apply(&changes[i]); err != nil {
			return nil, err
		}
		if verdict, err := verdictOf(ctx, edits.Live(), p.Properties[0]); err != nil || verdict != first {
			return changes[:i+1], err
		}
		if i == random-1 {
			changes = append(changes, overturn(edits.Snapshot(), first)...)
		}
	}
	return nil, errors.New("no change alters the verdict")
}

// overturn gives away the roles of an unreachable goal, or deletes the rules for the first role of a reachable one.
func overturn(p *policy.Policy, verdict policy.Verdict) (changes []policy.Change) {
	goal := p.Properties[0].Condition.Args
	if verdict == policy.Unreachable {
		for _, role := range goal {
			changes = append(changes, policy.Change{Edit: policy.AddRule, Rule: policy.Rule{Target: role.Role(), Admin: p.Rules[0].Admin}})
		}
		return changes
	}
	for _, rule := range p.Rules {
		if rule.Action == policy.Assign && rule.Target == goal[0].Role() {
			changes = append(changes, policy.Change{Edit: policy.DeleteRule, Rule: rule})
		}
	}
	return changes
}

func evolvingReport(r *report) {
	byKind := func(group, slow, fast string, paper ...string) {
		for i, kind := range generate.RuleKinds() {
			r.ratio(group+", "+string(kind), paper[i], place{group, string(kind)}, slow, fast)
		}
	}
	lazy := func(goal string, paper ...string) {
		for i, slow := range []string{"forward afresh", "incfwd1", "incfwd2"} {
			r.ratio("table2, "+goal, paper[i], place{"table2", goal}, slow, "lazyinc")
		}
	}
	r.besidePaper()
	byKind("table1-goal1", "forward afresh", "incfwd2", "7.48", "4.3", "26.4", "24.5")
	byKind("table1-goal2", "forward afresh", "incfwd2", "1.47", "4.6", "7.52", "25.8")
	lazy("goal1", "18.2", "7.51", "2.07")
	lazy("goal2", "8.96", "3.26", "1.17")
	byKind("table3-goal3", "backward-graph afresh", "incback", "32.2", "14.8", "13.5", "181")
	byKind("table3-goal4", "backward-graph afresh", "incback", "7.57", "28.1", "3.87", "173")
	r.changeTimes("table1-goal1", "Table 1: one change, reachable goal")
	r.changeTimes("table1-goal2", "Table 1: one change, unreachable goal")
	r.section(view{"table2", "Table 2: sequences whose last change alters the verdict", "goal"}, linear, perChange)
	r.changeTimes("table3-goal3", "Table 3: one change, reachable goal")
	r.changeTimes("table3-goal4", "Table 3: one change, unreachable goal")
}
