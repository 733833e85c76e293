// Package guided looks for a run forwards, by greedy best-first search. A state
// is estimated by a relaxed plan, in which no step undoes another, and as much of
// that plan as really works is taken at once.
//
//	guided.go    which users take part
//	task.go      the rules grounded for those users
//	step.go      taking one step
//	estimate.go  relaxed plans
//	follow.go    taking a relaxed plan for real
//	search.go    the search loop
//	restart.go   short searches with other plans, beside the long one
package guided

import (
	"slices"

	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine"
	"github.com/rolereach/rolereach/internal/engine/decomposition"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

// Name is the method's name as an engine.
const Name engine.Name = "guided"

const (
	maxSteps    = 300_000   // the rules times the users that are grounded
	fullMemory  = 512 << 20 // bytes
	trialMemory = 1 << 20   // bytes, for an instance that a larger one will follow
)

// Search finds a run of s, with more and more users from each class. It answers
// Unreachable, with no proof, when it has seen every state and no user that could matter
// was left out, or when unlimited copies of every user could not reach the goal either.
func Search(meter *method.Meter, s *logic.System) (method.Answer, error) {
	return restarts{shortestRestart}.solve(meter, s)
}

func (r restarts) solve(meter *method.Meter, s *logic.System) (method.Answer, error) {
	conditions := system.NewAdmins(s).Conditions
	if len(conditions) == 0 {
		return r.explore(meter, s, system.EachAlone(s), nil, fullMemory)
	}
	fits := func(copies int) bool { return len(system.Together(s, copies))*(len(s.Rules)+s.Vars) <= maxSteps }
	for copies := 1; fits(copies); {
		// Those left out stay as they start, and may still administer.
		leftOut := slices.DeleteFunc(slices.Clone(s.Classes), func(c logic.Class) bool { return c.Size() <= copies })
		given := func(condition logic.Conjunction) bool {
			return slices.ContainsFunc(leftOut, func(c logic.Class) bool { return c.Satisfies(condition) })
		}
		// A run needs from a class at most one user for the goal, and one for each condition that is not given.
		exact := len(leftOut) == 0 || len(slices.DeleteFunc(slices.Clone(conditions), given)) < copies
		more, maxBytes := copies+max(1, copies/2), trialMemory
		if exact || !fits(more) {
			maxBytes = fullMemory
		}
		answer, err := r.explore(meter, s, []system.Instance{system.Together(s, copies)}, given, maxBytes)
		if err != nil || exact || answer.Verdict == policy.Reachable {
			return answer, err
		}
		if copies == 1 && system.Population(s) == logic.Unbounded {
			// Copies of a newcomer multiply the states, though what they can do shows in each of them alone.
			if answer, err = decomposition.Search(meter, s, r.solve); err != nil || answer.Verdict != policy.Unknown {
				answer.By = Name
				return answer, err
			}
		}
		copies = more
	}
	return method.Answer{}, nil
}

// explore starts from each of some instances of one size.
func (r restarts) explore(meter *method.Meter, s *logic.System, instances []system.Instance, given func(logic.Conjunction) bool, maxBytes int) (method.Answer, error) {
	if len(instances) == 0 || len(instances[0]) == 0 {
		return method.Answer{Verdict: policy.Unreachable, By: Name}, nil
	}
	if err := meter.Spend(method.Work(40 * len(instances[0]) * len(s.Rules))); err != nil {
		return method.Answer{}, err
	}
	search, verdict, err := r.search(meter, newTask(s, userIndex(len(instances[0])), given), instances, maxBytes)
	if err != nil {
		return method.Answer{}, err
	}
	answer := method.Answer{Verdict: verdict, By: Name, Stats: engine.Stats{States: len(search.nodes)}}
	if verdict == policy.Reachable {
		answer.Steps = search.steps()
	}
	return answer, nil
}
