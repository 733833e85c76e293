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
	"github.com/rolereach/rolereach/internal/core/invariant"
	"github.com/rolereach/rolereach/internal/core/sat"
	"github.com/rolereach/rolereach/internal/core/system"
	"github.com/rolereach/rolereach/internal/engine/method"
	"github.com/rolereach/rolereach/logic"
	"github.com/rolereach/rolereach/policy"
)

const (
	mostChanges = 8 // of one variable
	// workPerLiteral bounds a search: showing that there is no such run can take far longer than finding one, and settles nothing.
	workPerLiteral method.Work = 100_000
)

// Search finds a run in which only the one user moves, or cannot tell. No rule may ask for an administrator.
func Search(meter *method.Meter, s *logic.System, user policy.UserID) (method.Answer, error) {
	size := 500
	for _, rule := range s.Live() {
		size += 1 + len(rule.Pre)
	}
	if err := meter.Spend(method.Work(10*size + 100*s.Vars)); err != nil {
		return method.Answer{}, err
	}
	start, byEffect, costs := system.NewWorld(s).State(user), system.ByEffect(s), invariant.Costs(s, system.ByCondition(s))
	for changes := 2; changes <= mostChanges; changes *= 2 {
		p, refuted := &plan{system: s, start: start, byEffect: byEffect}, false
		p.encode(costs, changes)
		answer, err := method.Within(meter, method.Work(size)*workPerLiteral/method.Work(changes*changes), func(meter *method.Meter) (method.Answer, error) {
			status, err := p.solver.SolveWith(meter, p)
			if refuted = status == sat.Unsat; status != sat.Sat {
				return method.Answer{}, err
			}
			return method.Answer{Verdict: policy.Reachable, Steps: p.steps(user)}, nil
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
		if !p.solver.Value(e.occurs().Pos()) {
			continue
		}
		way := p.choices[p.opens(e.occurs())[0]].first
		for !p.solver.Value(way.Pos()) {
			way++
		}
		steps = append(steps, logic.Step{Rule: p.options[way].rule, User: user})
	}
	return steps
}
