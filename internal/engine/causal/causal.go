// Package causal looks for a run of one user in which no variable changes more than a few times.
//
// It is partial-order planning on a SAT solver. Each of those changes is an event. An event that occurs has a
// rule, and each literal of that rule's condition has a causal link: it is true between two events of its variable, and the
// event falls between them. Choices are made from the goal backwards, and a cycle in the order is a conflict to learn from.
//
//	causal.go    more and more changes
//	encoding.go  events, rules and links as variables and clauses
//	decide.go    the choices
//	order.go     the order of the events
package causal

import (
	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

const (
	mostChanges = 8         // of one variable
	maxSize     = 2_000_000 // the literals of the conditions, times the changes

	workPerLiteral method.Work = 100_000
)

// Search finds a run of a user of the first class, or cannot tell. No rule may ask for an administrator.
func Search(meter *method.Meter, s *logic.System) (method.Answer, error) {
	size := s.Vars
	for _, rule := range s.Live() {
		size += 1 + len(rule.Pre)
	}
	for changes := 2; changes <= mostChanges && size*changes <= maxSize; changes *= 2 {
		if err := meter.Spend(method.Work(30 * size * changes)); err != nil {
			return method.Answer{}, err
		}
		p := newPlan(s, changes)
		refuted := false
		// Showing that there is no such run can take far longer than finding one, and settles nothing.
		answer, err := method.Within(meter, method.Work(size+500)*workPerLiteral/method.Work(changes*changes), func(meter *method.Meter) (method.Answer, error) {
			status, err := p.solver.SolveWith(meter, p)
			if refuted = status == sat.Unsat; status != sat.Sat {
				return method.Answer{}, err
			}
			return method.Answer{Verdict: policy.Reachable, Steps: p.steps(s.Classes[0].User(0))}, nil
		})
		if !refuted || !p.cutShort {
			return answer, err
		}
	}
	return method.Answer{}, nil
}

// steps is the events that occur before the goal is met.
func (p *plan) steps(user policy.UserID) []logic.Step {
	var steps []logic.Step
	for _, e := range p.order.before(goal) {
		ways := p.choices[p.opens(e.occurs())[0]]
		for way := ways.first; way < ways.end && p.solver.Value(e.occurs().Pos()); way++ {
			if p.solver.Value(way.Pos()) {
				steps = append(steps, logic.Step{Rule: p.options[way].rule, User: user})
				break
			}
		}
	}
	return steps
}
